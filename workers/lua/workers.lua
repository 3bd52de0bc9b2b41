-- How many warm workers have announced themselves lately. The write fails if a job's would.
redis.call('SET', 'sojourn:probe', 1, 'PX', 1)
return redis.call('ZCOUNT', WORKERS, now, '+inf')
