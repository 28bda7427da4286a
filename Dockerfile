# The worker. See "In a container" in docs/operations.md.
# Temporal's native module needs glibc, so Alpine will not do.
FROM node:22-bookworm-slim AS build
WORKDIR /opt/tidemark
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
# That module reads the system's certificates, which the slim image lacks.
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /var/lib/tidemark
WORKDIR /opt/tidemark
COPY --from=build /opt/tidemark/package.json ./
COPY --from=build /opt/tidemark/node_modules node_modules
COPY --from=build /opt/tidemark/bin bin
COPY --from=build /opt/tidemark/dist dist
ENV NODE_ENV=production TIDEMARK_HOME=/var/lib/tidemark
# The default vault is in here.
VOLUME /var/lib/tidemark
USER node
ENTRYPOINT ["node", "/opt/tidemark/bin/tidemark.js"]
CMD ["worker"]
