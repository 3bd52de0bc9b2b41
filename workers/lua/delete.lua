local id, owner = unpack(ARGV)
if not owned(id, owner) then return false end
drop_work(id)
unlist(owner, id)
redis.call('DEL', record(id), field(id, 'idempotency') or record(id))
return true
