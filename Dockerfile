FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY . .
# npm ci also builds.
RUN npm ci
RUN npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
# For corpora and links that are packed with these.
RUN apt-get update && apt-get install -y --no-install-recommends bzip2 xz-utils zstd \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /app/package.json package.json
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# A new volume takes the owner of the folder that it covers.
RUN install -d -o node -g node /data
USER node
ENTRYPOINT ["node", "/app/dist/cli/lexalign.cjs"]
CMD ["--help"]
