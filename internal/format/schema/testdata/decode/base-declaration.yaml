required: {series: 16, timestamp: 2024-05-01T12:00:00Z}
optional: {plugs: {camera: false}, slots: {camera: {deny-connection: true}}}
accepted:
  - {format: 0}
refused:
  slots.camera is "no": {slots: {camera: "no"}}
warned:
  series is "18": {series: 18}
