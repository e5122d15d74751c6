# Untried: no container engine was at hand.
FROM denoland/deno:2.9.6
WORKDIR /app
COPY deno.json deno.lock package.json ./
COPY src src
RUN deno install --frozen --entrypoint src/main.ts src/cli.ts && mkdir /data && chown deno /data
ENV BATON_HOST=0.0.0.0 BATON_DATA_DIR=/data
USER deno
EXPOSE 8000
CMD ["run", "--v8-flags=--max-semi-space-size=8,--no-allocation-site-pretenuring", "--node-modules-dir=manual", "--allow-net", "--allow-env", "--allow-read", "--allow-write=/data", "--allow-ffi", "--allow-sys", "src/main.ts"]
