-- Store what a step came to. The first to finish counts, lease or no lease: any would be the same.
local id, number, name, document = unpack(ARGV)

if not read_step(id, number) then return {} end
if name == 'more' then
  redis.call('HINCRBY', record(id), 'rounds', document)
  close_step(id, number)
  return offer_parts(id)
end
if name ~= 'outcome' then
  end_job(id, name == 'result' and 'succeeded' or 'failed', name, document)
  return {}
end
redis.call('HSET', outcomes(id), number, document)
close_step(id, number)
if redis.call('HLEN', outcomes(id)) == all_parts(id) then
  return {open_step(id, MERGE)}
end
return offer_parts(id)
