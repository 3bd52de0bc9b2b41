-- Hand a step back, as a worker does when it is told to stop. That is no failed attempt.
local id, number, token = unpack(ARGV)

local state = read_step(id, number)
if not state or state.token ~= token then return to_publish() end
state.token, state.attempts = nil, state.attempts - 1
write_step(id, number, state)
offer(step_name(id, number))
return to_publish()
