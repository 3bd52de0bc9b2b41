local id, owner = unpack(ARGV)
return owned(id, owner) and view(id, true)
