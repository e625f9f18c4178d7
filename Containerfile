# Plumbline's executable and git. Run `npm run build:executable` on Linux first.
# The base needs glibc 2.28 or later with libstdc++, and either git or apt.
ARG BASE=debian:12-slim
FROM ${BASE}

# A mounted checkout belongs to someone other than the container's user, and git would refuse to read it.
RUN if ! command -v git >/dev/null; then \
      apt-get update && apt-get install --yes --no-install-recommends git ca-certificates && rm -rf /var/lib/apt/lists; \
    fi \
 && git config --system --add safe.directory '*'

COPY dist/plumbline /usr/bin/plumbline
COPY LICENSE dist/THIRD-PARTY-NOTICES dist/NODE-LICENSE /usr/share/doc/plumbline/
RUN ln -s plumbline /usr/bin/tkn-plumbline

USER 65532:65532
WORKDIR /src
ENTRYPOINT ["plumbline"]
CMD ["check"]
