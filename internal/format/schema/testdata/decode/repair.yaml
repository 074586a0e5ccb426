required: {brand-id: acme, repair-id: 7, summary: Mend it, timestamp: 2024-05-01T12:00:00Z}
optional: {series: [16], models: [acme/*], architectures: [arm64], bases: [core20], modes: [run, recover], disabled: false}
accepted:
  - {bases: [core18], modes: ~, body: "#!/bin/sh"}
refused:
  brand-id is "bob": {brand-id: bob}
  repair-id is "0": {repair-id: 0}
  summary is "a\nb": {summary: "a\nb"}
  bases[1] is "core18": {bases: [core20, core18]}
  modes[0] is "install": {modes: [install]}
