# From the repository's root:
#   docker build -f deploy/Dockerfile -t stockade .                     runs with no settings
#   docker build -f deploy/Dockerfile -t stockade:slim --target slim .  needs your own database

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim AS slim
# Debian removes a version from its mirrors once it is superseded, so none is pinned.
# hadolint ignore=DL3008
RUN apt-get update \
 && apt-get install -y --no-install-recommends ca-certificates wordnet-base libheif-examples libavif-bin \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --home-dir /var/lib/stockade --create-home stockade
COPY --from=build /source/target/release/stockade /usr/local/bin/
ENV STOCKADE_DATA_DIR=/var/lib/stockade \
    STOCKADE_HTTP__LISTEN=0.0.0.0:8080 \
    STOCKADE_ADMIN__LISTEN=0.0.0.0:8081
USER 10001
VOLUME /var/lib/stockade
EXPOSE 8080 8081
ENTRYPOINT ["stockade"]
CMD ["serve"]

FROM slim AS standalone
USER 0
# hadolint ignore=DL3008
RUN apt-get update \
 && apt-get install -y --no-install-recommends postgresql \
 && rm -rf /var/lib/apt/lists/* /var/lib/postgresql/*
USER 10001
