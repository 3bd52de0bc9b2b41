-- Store a new job, unless its idempotency key already has one or the queue is full.
local id, owner, idempotency, fingerprint, most_unfinished = unpack(ARGV, 1, 5)

if idempotency ~= '' then
  local earlier = redis.call('GET', idempotency)
  if earlier and owned(earlier, owner) then
    if field(earlier, 'fingerprint') ~= fingerprint then return {'key_reused'} end
    return {'accepted', view(earlier, true), {}}
  end
end
if redis.call('SCARD', UNFINISHED) >= tonumber(most_unfinished) then return {'full'} end

redis.call('HSET', record(id), 'owner', owner, 'status', 'queued', 'created_at', now,
  'offered', 0, 'rounds', 1, unpack(ARGV, 6))
if idempotency ~= '' then
  redis.call('HSET', record(id), 'idempotency', idempotency, 'fingerprint', fingerprint)
  redis.call('SET', idempotency, id)
end
redis.call('SADD', UNFINISHED, id)
redis.call('ZADD', listing(owner), redis.call('INCR', 'sojourn:sequence'), id)
count('jobs_submitted')
offer_parts(id)
return {'accepted', view(id), to_publish()}
