FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    SOJOURN_HOST=0.0.0.0 \
    SOJOURN_DATA_DIR=/var/lib/sojourn \
    SOJOURN_CACHE_DIR=/var/cache/sojourn

RUN apt-get update && apt-get install -y --no-install-recommends redis-server \
    && rm -rf /var/lib/apt/lists/*

COPY . /src
RUN pip install --no-cache-dir -c /src/constraints.txt /src \
    && useradd --system --uid 10001 sojourn \
    && install -d -o sojourn -m 700 "$SOJOURN_DATA_DIR" "$SOJOURN_CACHE_DIR"

USER 10001
# Compile the kernels now, so that no container waits for them.
RUN ["python", "-c", "from solvers.operations import warm; warm()"]

VOLUME /var/lib/sojourn
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=3s --start-period=20s \
    CMD ["python", "-c", "import httpx, os; httpx.get(f'http://127.0.0.1:{os.getenv(\"SOJOURN_PORT\", 8000)}/healthz', trust_env=False).raise_for_status()"]
CMD ["sojourn", "serve"]
