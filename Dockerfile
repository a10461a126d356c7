# Untried: written where no container engine was at hand.
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/*
COPY requirements.txt /src/
RUN pip install --no-cache-dir -r /src/requirements.txt
COPY . /src
RUN pip install --no-cache-dir --no-deps /src && rm -rf /src \
    && useradd --create-home rueda && install -d -o rueda /shared

USER rueda
ENV RUEDA_HOME=/home/rueda/data RUEDA_SHARED=/shared
EXPOSE 8000
ENTRYPOINT ["rueda"]
CMD ["serve", "--only", "web", "--host", "0.0.0.0"]
