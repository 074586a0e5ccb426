# `make deb` runs nfpm with this file, after `make install` into $STAGE.
name: assertd
arch: ${ARCH}
version: ${VERSION}
section: admin
priority: optional
maintainer: ${MAINTAINER}
description: |
  on-device database for snap assertions
  assertd verifies and stores the signed documents that say who published a
  snap, what a device is and who may log in to it. It answers snapd's assertion
  API, and imports assertions from removable media.
depends: [passwd, systemd | systemd-sysusers]
recommends: [ca-certificates, udev, squashfs-tools]
suggests: [gnupg, openssh-server, sudo]
contents:
  - {src: "${STAGE}/usr", dst: /usr, type: tree, expand: true}
  - {src: "${STAGE}/etc/default/assertd", dst: /etc/default/assertd, type: config, expand: true}
scripts:
  postinstall: data/deb/postinst
  preremove: data/deb/prerm
  postremove: data/deb/postrm
