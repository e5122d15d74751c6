FROM denoland/deno:2.9.6
WORKDIR /app
COPY deno.json deno.lock package.json ./
COPY src src
# `deno install --prod` (2.9.6) installs devDependencies all the same, so they are taken out once the lock file has been
# checked. The rest keep their locked versions. The cache goes to the user deno, or every start would compile the source anew.
RUN deno install --frozen --lockfile-only \
  && deno eval --no-config --node-modules-dir=none 'const { devDependencies, ...rest } = JSON.parse(Deno.readTextFileSync("package.json")); Deno.writeTextFileSync("package.json", JSON.stringify(rest))' \
  && deno install \
  && chown -R deno:deno "$DENO_DIR"
RUN mkdir /data && chown deno /data
# For the health check and `docker exec`. It installs nothing, since /app is read-only for the user deno.
RUN printf '#!/bin/sh\nexec deno run --node-modules-dir=manual --allow-net --allow-env --allow-read --allow-write --allow-ffi --allow-sys /app/src/cli.ts "$@"\n' > /usr/local/bin/baton && chmod 755 /usr/local/bin/baton
ENV BATON_HOST=0.0.0.0 BATON_DATA_DIR=/data
USER deno
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["baton", "health"]
CMD ["run", "--v8-flags=--max-semi-space-size=8,--no-allocation-site-pretenuring,--heap-growing-percent=20", "--unstable-lazy-dynamic-imports", "--node-modules-dir=manual", "--allow-net", "--allow-env", "--allow-read", "--allow-write=/data", "--allow-ffi", "--allow-sys", "src/main.ts"]
