"""A FastAPI route that takes the body of an M/M/c request, and returns a constant."""

import sys

import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel

app = FastAPI()


class Times(BaseModel):
    rate: float | None = None
    mean: float | None = None


class Queue(BaseModel):
    kind: str
    arrivals: Times
    service: Times
    servers: int


class Solve(BaseModel):
    model: Queue


@app.post("/v1/solve")
async def solve(request: Solve):
    return {"mean_wait": 0.0}


if __name__ == "__main__":
    uvicorn.run(app, port=int(sys.argv[1]), access_log=False, server_header=False)
