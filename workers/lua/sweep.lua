-- Announce a worker, and offer again every step whose worker or message was lost.
local worker, lifetime, queue, grace, most_attempts, crash_problem = unpack(ARGV)
local BATCH = 500

local function up_to(key, score)
  return redis.call('ZRANGEBYSCORE', key, '-inf', score, 'LIMIT', 0, BATCH)
end

-- If no one has swept lately, Redis may have been away: running steps get time to renew.
if slots() == 0 then
  for _, name in ipairs(redis.call('ZRANGEBYSCORE', LEASES, '-inf', now + grace)) do
    lease(name, grace)
  end
end

redis.call('ZADD', WORKERS, now + lifetime, worker)
redis.call('ZREMRANGEBYSCORE', WORKERS, '-inf', now)
local total = 0
for _, name in ipairs(redis.call('ZRANGE', WORKERS, 0, -1)) do
  total = total + tonumber(string.match(name, '%d+$'))
end
local grown = total > slots()
redis.call('SET', SLOTS, total, 'PX', lifetime)
if grown then
  for _, id in ipairs(redis.call('SMEMBERS', UNFINISHED)) do
    offer_parts(id)
  end
end

-- Celery's queue is first in, first out. So a message is lost if the queue is empty, or if one
-- that was sent well after it has been taken.
local drained_to = now
if redis.call('LLEN', queue) > 0 then drained_to = tonumber(redis.call('GET', TAKEN_UP_TO)) or 0 end
for _, name in ipairs(up_to(WAITING, drained_to - grace)) do
  count('steps_resent')
  offer(name)
end

for _, name in ipairs(up_to(LEASES, now)) do
  local id, number = string.match(name, '(.*)/(.*)')
  local state = read_step(id, number)
  if not state then
    close_step(id, number)
  elseif state.attempts >= tonumber(most_attempts) then
    end_job(id, 'failed', 'error', crash_problem)
  else
    count('steps_retried')
    offer(name)
  end
end

for _, entry in ipairs(up_to(EXPIRIES, now)) do
  unlist(string.match(entry, '(.*)/(.*)'))
end
return to_publish()
