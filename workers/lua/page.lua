-- The newest jobs before a cursor, and the next cursor if there may be more.
local owner, cursor, limit, status = unpack(ARGV)
-- Bounds the time for which a filtered listing holds Redis.
local MOST_SCANNED = 2000

local wanted = status == '' and limit + 1 or MOST_SCANNED
local entries = redis.call('ZREVRANGEBYSCORE', listing(owner), '(' .. cursor, '-inf',
  'WITHSCORES', 'LIMIT', 0, wanted)
local jobs = {}
for place = 1, #entries, 2 do
  local found = field(entries[place], 'status')
  if found and (status == '' or status == found) then
    if #jobs == tonumber(limit) then return {jobs, cursor} end
    table.insert(jobs, view(entries[place]))
  end
  cursor = entries[place + 1]
end
return {jobs, #entries == 2 * wanted and cursor}
