FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
ENV NODE_ENV=production NAVHEALTH_HOST=0.0.0.0 NAVHEALTH_DATA_DIR=/data
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build --chown=node:node /app/node_modules node_modules
COPY --from=build /app/bin bin
COPY --from=build /app/dist dist
# Not a link to the script, whose first line and mode may not have survived a checkout on Windows.
RUN install -d -o node -g node /data \
  && printf '#!/bin/sh\nexec node /app/bin/navhealth.js "$@"\n' > /usr/local/bin/navhealth \
  && chmod +x /usr/local/bin/navhealth
USER node
VOLUME /data
EXPOSE 8080 8081 8082
ENTRYPOINT ["node", "/app/bin/navhealth.js"]
CMD ["serve"]
