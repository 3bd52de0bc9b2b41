-- Take a waiting step. A message for a step that is taken, done or gone gets nothing.
local id, number, token, lease_time = unpack(ARGV)
local name = step_name(id, number)

local offered_at = tonumber(redis.call('ZSCORE', WAITING, name))
if not offered_at then return false end
local state = read_step(id, number)
if not state then
  redis.call('ZREM', WAITING, name)
  return false
end
if offered_at > (tonumber(redis.call('GET', TAKEN_UP_TO)) or 0) then
  redis.call('SET', TAKEN_UP_TO, offered_at)
end

state.token, state.attempts = token, state.attempts + 1
write_step(id, number, state)
lease(name, lease_time)
redis.call('HSET', record(id), 'status', 'running')
redis.call('HSETNX', record(id), 'started_at', now)

local job = redis.call('HMGET', record(id), 'operation', 'request', 'added', 'limits', 'parts', 'request_id')
local found = {}
if number == MERGE then
  for part = 0, all_parts(id) - 1 do
    table.insert(found, redis.call('HGET', outcomes(id), part))
  end
end
table.insert(job, found)
return job
