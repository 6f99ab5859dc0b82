FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm pack --pack-destination /tmp && npm install --ignore-scripts --prefix /opt/rackwatch /tmp/rackwatch-*.tgz

FROM node:22-bookworm-slim
COPY --from=build /opt/rackwatch /opt/rackwatch
RUN install -d -o node -g node -m 700 /data
ENV RACKWATCH_DATA=/data PATH=/opt/rackwatch/node_modules/.bin:$PATH
USER node
VOLUME /data
EXPOSE 3000
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:3000/api/alive').then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["rackwatch"]
CMD ["serve", "--host", "0.0.0.0"]
