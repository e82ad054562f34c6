# The builder needs Go, a shell and the certificate authorities' bundle.
ARG BUILDER=docker.io/library/golang:1.26

FROM ${BUILDER} AS build
WORKDIR /src
COPY go.mod go.sum ./
COPY api api
COPY cmd/keyturn cmd/keyturn
COPY pkg pkg
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X github.com/keyturn-auth/keyturn/pkg/cli.version=${VERSION}" \
        -o /image/usr/bin/keyturn ./cmd/keyturn \
    && mkdir -p /image/etc/ssl/certs /empty \
    && cp /etc/ssl/certs/ca-certificates.crt /image/etc/ssl/certs/

FROM scratch
COPY --from=build /image/ /
COPY --from=build --chown=65532:65532 /empty /data
COPY LICENSE NOTICE /usr/share/doc/keyturn/
USER 65532:65532
WORKDIR /data
ENV KEYTURN_LISTEN=:8080 KEYTURN_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=6s --start-period=60s CMD ["/usr/bin/keyturn", "healthcheck"]
ENTRYPOINT ["/usr/bin/keyturn"]
CMD ["serve"]
