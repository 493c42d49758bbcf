FROM node:26-bookworm-slim AS build
WORKDIR /app
COPY . .
# npm ci also builds.
RUN npm ci
RUN npm prune --omit=dev --ignore-scripts
# With --build-arg ENCODER=1, the image has the runtime of --encoder.
ARG ENCODER=0
RUN [ "$ENCODER" = 0 ] || npm install --no-save --omit=dev --ignore-scripts onnxruntime-node@1.31

FROM node:26-bookworm-slim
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
