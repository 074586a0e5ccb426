required: {store: own, operator-id: acme, timestamp: 2024-05-01T12:00:00Z}
optional: {url: "HTTPS://store.example/path?", friendly-stores: [""], location: ""}
accepted:
  - {url: ""}
refused:
  url is "ftp:: {url: "ftp://store.example"}
  url is "https:///: {url: "https:///path"}
  url is "https://store.example?a: {url: "https://store.example?a"}
  url is "https://store.example#a: {url: "https://store.example#a"}
