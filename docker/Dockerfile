# Any image of Debian 12 will do: the solvers are pinned to its versions.
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates g++ python3-dev python3-venv
WORKDIR /source
COPY pyproject.toml README.md LICENSE docker/constraints.txt ./
COPY solvers solvers
COPY fim2opb fim2opb
# As a variable, the constraints reach the packages that pip fetches for the build too.
RUN python3 -m venv /opt/fim2opb \
    && PIP_CONSTRAINT=/source/constraints.txt /opt/fim2opb/bin/pip install --no-cache-dir ".[excel]" \
    && /opt/fim2opb/bin/python -I -c "import fim2opb._native"

# RoundingSat is in no registry. Give a ready binary: an address, or a file in docker/.
FROM build AS roundingsat
ARG ROUNDINGSAT=""
ARG ROUNDINGSAT_SHA256=""
COPY docker /given
RUN mkdir /extra && python3 /given/add_binary.py "$ROUNDINGSAT" "$ROUNDINGSAT_SHA256" /extra/roundingsat

FROM ${BASE_IMAGE}
COPY solvers/install.sh solvers/debian-packages.* /opt/solvers/
RUN sh /opt/solvers/install.sh --image python3 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 miner \
    && install -d -o miner /data
COPY --from=build /opt/fim2opb /opt/fim2opb
COPY --from=roundingsat /extra/ /usr/local/bin/
ENV PATH=/opt/fim2opb/bin:/usr/local/bin:/usr/bin:/bin
USER miner
WORKDIR /data
RUN fim2opb solvers
ENTRYPOINT ["fim2opb"]
CMD ["--help"]
