# `make dist` fills in the variables.
name: keyturn
arch: ${ARCH}
version: ${PACKAGE_VERSION}
version_schema: none
section: net
maintainer: The Keyturn project
license: MIT
description: Sign-in service that issues JWT access tokens and rotating refresh tokens
depends: [passwd, ca-certificates]
contents:
  - {src: "${BINARY}", dst: /usr/bin/keyturn, expand: true, file_info: {mode: 0755}}
  - {src: configs/keyturn.yaml, dst: /etc/keyturn/keyturn.yaml, type: config|noreplace, file_info: {mode: 0640}}
  - {src: deployments/systemd/keyturn.service, dst: /lib/systemd/system/keyturn.service, file_info: {mode: 0644}}
  - {src: docs/*.md, dst: /usr/share/doc/keyturn/, file_info: {mode: 0644}}
  - {src: LICENSE, dst: /usr/share/doc/keyturn/copyright, file_info: {mode: 0644}}
  - {src: NOTICE, dst: /usr/share/doc/keyturn/NOTICE, file_info: {mode: 0644}}
scripts:
  postinstall: deployments/debian/postinst
  preremove: deployments/debian/prerm
