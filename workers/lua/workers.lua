-- How many warm workers have announced themselves lately.
return redis.call('ZCOUNT', WORKERS, now, '+inf')
