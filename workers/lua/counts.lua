-- The figures behind /metrics, as names and values in turn.
local counts = redis.call('HGETALL', COUNTS)
for name, value in pairs({
  jobs_unfinished = redis.call('SCARD', UNFINISHED),
  steps_waiting = redis.call('ZCARD', WAITING) + redis.call('ZCARD', PARKED),
  steps_running = redis.call('ZCARD', LEASES),
  workers = redis.call('ZCOUNT', WORKERS, now, '+inf'),
}) do
  table.insert(counts, name)
  table.insert(counts, value)
end
return counts
