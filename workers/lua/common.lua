-- Put in front of every other script. docs/architecture.md describes the keys.

local WAITING = 'sojourn:waiting'
local LEASES = 'sojourn:leases'
local PARKED = 'sojourn:parked'
local LONG = 'sojourn:long'
local COUNTS = 'sojourn:counts'
local TAKEN_UP_TO = 'sojourn:taken_up_to'
local UNFINISHED = 'sojourn:unfinished'
local EXPIRIES = 'sojourn:expiries'
local WORKERS = 'sojourn:workers'
local SLOTS = 'sojourn:slots'
local ENDED = 'sojourn:ended'
-- The number of the step that merges the outcomes of the parts.
local MERGE = '-1'

-- Milliseconds by Redis's clock, the one that every process shares.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function record(id) return 'sojourn:job:' .. id end
local function outcomes(id) return record(id) .. ':outcomes' end
local function open_steps(id) return record(id) .. ':open' end
local function listing(owner) return 'sojourn:jobs:' .. owner end
local function field(id, name) return redis.call('HGET', record(id), name) end
local function step_name(id, number) return id .. '/' .. number end

-- A merge may ask for more rounds of the parts.
local function all_parts(id) return field(id, 'parts') * field(id, 'rounds') end

local function count(name) redis.call('HINCRBY', COUNTS, name, 1) end
local function slots() return tonumber(redis.call('GET', SLOTS)) or 0 end
local function owned(id, owner) return field(id, 'owner') == owner end

local function read_step(id, number)
  local state = redis.call('HGET', open_steps(id), number)
  return state and cjson.decode(state)
end

local function write_step(id, number, state)
  redis.call('HSET', open_steps(id), number, cjson.encode(state))
end

local function close_step(id, number)
  redis.call('HDEL', open_steps(id), number)
  redis.call('ZREM', WAITING, step_name(id, number))
  redis.call('ZREM', LEASES, step_name(id, number))
  redis.call('ZREM', PARKED, step_name(id, number))
  redis.call('SREM', LONG, step_name(id, number))
end

-- The steps that this script has offered, for its caller to publish.
local offered = {}

local function offer(name)
  redis.call('ZREM', LEASES, name)
  redis.call('ZADD', WAITING, now, name)
  table.insert(offered, name)
end

local function lease(name, milliseconds)
  redis.call('ZREM', WAITING, name)
  redis.call('ZADD', LEASES, now + milliseconds, name)
end

local function open_step(id, number)
  write_step(id, number, {attempts = 0, share = 0})
  if number ~= MERGE and field(id, 'long') == '1' then
    redis.call('ZADD', PARKED, now, step_name(id, number))
  else
    offer(step_name(id, number))
  end
end

-- Long parts take turns at the slots, which leaves each worker's spare process to short ones.
-- Every script that offers or frees anything ends by returning this.
local function to_publish()
  while redis.call('SCARD', LONG) < math.max(slots(), 1) do
    local name = redis.call('ZPOPMIN', PARKED)[1]
    if not name then break end
    redis.call('SADD', LONG, name)
    offer(name)
  end
  return offered
end

-- Offer parts until a job has one open for each slot. Holding back the rest lets a
-- small job in after one part of a huge one.
local function offer_parts(id)
  local window = math.max(slots(), 1)
  local room = window - redis.call('HLEN', open_steps(id))
  local first = tonumber(field(id, 'offered'))
  local last = math.min(first + room, all_parts(id)) - 1
  for number = first, last do
    open_step(id, number)
    redis.call('HSET', record(id), 'offered', number + 1)
  end
end

local function progress(id)
  local done = redis.call('HLEN', outcomes(id))
  for _, state in ipairs(redis.call('HVALS', open_steps(id))) do
    done = done + cjson.decode(state).share
  end
  return math.min(done / all_parts(id), 0.999)
end

local function is_unfinished(id) return redis.call('SISMEMBER', UNFINISHED, id) == 1 end

local function drop_work(id)
  for _, number in ipairs(redis.call('HKEYS', open_steps(id))) do
    close_step(id, number)
  end
  redis.call('DEL', outcomes(id))
  redis.call('SREM', UNFINISHED, id)
  redis.call('PUBLISH', ENDED, id)
end

-- End a job, once. `name` is 'result' or 'error', if there is a document to keep.
local function end_job(id, status, name, document)
  if not is_unfinished(id) then return end
  local expires = now + tonumber(field(id, 'keep'))
  redis.call('HSET', record(id), 'status', status, 'finished_at', now, 'expires_at', expires,
    'progress', status == 'succeeded' and 1 or progress(id))
  if name then redis.call('HSET', record(id), name, document) end
  count(status)
  drop_work(id)
  redis.call('PEXPIREAT', record(id), expires)
  local idempotency = field(id, 'idempotency')
  if idempotency then redis.call('PEXPIREAT', idempotency, expires) end
  redis.call('ZADD', EXPIRIES, expires, field(id, 'owner') .. '/' .. id)
end

local function unlist(owner, id)
  redis.call('ZREM', listing(owner), id)
  redis.call('ZREM', EXPIRIES, owner .. '/' .. id)
end

-- A job, in the order of the fields of workers.job.Job.
local function view(id, with_result)
  local job = redis.call('HMGET', record(id), 'operation', 'status', 'created_at', 'started_at',
    'finished_at', 'expires_at', 'error')
  table.insert(job, with_result and field(id, 'result') or false)
  table.insert(job, field(id, 'progress') or tostring(progress(id)))
  table.insert(job, 1, id)
  return job
end
