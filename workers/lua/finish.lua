-- Store what a step came to. The first to finish counts, lease or no lease: any would be the same.
local id, number, name, document, merged = unpack(ARGV)

if not read_step(id, number) then return to_publish() end
if name == 'result' or name == 'error' then
  end_job(id, name == 'result' and 'succeeded' or 'failed', name, document)
  return to_publish()
end
if name == 'more' then
  -- Every round's merge has the same number, so a late one is known by the outcomes that it saw.
  if tonumber(merged) ~= all_parts(id) then return to_publish() end
  redis.call('HINCRBY', record(id), 'rounds', document)
else
  redis.call('HSET', outcomes(id), number, document)
end
close_step(id, number)
if redis.call('HLEN', outcomes(id)) == all_parts(id) then
  open_step(id, MERGE)
else
  offer_parts(id)
end
return to_publish()
