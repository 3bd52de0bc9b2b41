local id, owner = unpack(ARGV)
if not owned(id, owner) then return false end
end_job(id, 'cancelled')
return view(id, true)
