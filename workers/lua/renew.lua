-- Extend a lease and note the progress. False tells the worker to stop.
local id, number, token, lease_time, share = unpack(ARGV)

local state = read_step(id, number)
if not state or state.token ~= token then return false end
state.share = math.max(state.share, tonumber(share))
write_step(id, number, state)
lease(step_name(id, number), lease_time)
return true
