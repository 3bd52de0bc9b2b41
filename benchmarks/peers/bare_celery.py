"""A Celery task that returns its argument, with Redis as broker and as store of results."""

import sys

from celery import Celery


def echo(value: float) -> float:
    return value


def application(redis_url: str) -> Celery:
    app = Celery("bare", broker=redis_url, backend=redis_url, set_as_current=False)
    app.task(name="echo", shared=False)(echo)
    return app


if __name__ == "__main__":
    quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    application(sys.argv[1]).worker_main(["worker", "--concurrency", "1", *quiet])
