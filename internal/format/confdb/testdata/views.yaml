# The rules of a view that declares the parameter p. A refused case is named by the start of its message, less "views.v.".
storage: |
  {
    "aliases": {"either": ["int", "string"], "record": {"schema": {"name": "string"}}},
    "schema": {
      "text": "string", "count": "int", "ratio": "number", "free": "any", "empty": {"schema": {}},
      "list": {"type": "array", "values": "${record}"}, "open": {"values": "${record}"}, "bare": {"keys": "string"},
      "mixed": ["string", "${record}"], "aliased": "${either}",
      "any-first": ["any", "${either}"], "any-last": ["${either}", "any"], "half": ["${record}", {"keys": "string"}]
    }
  }
accepted:
  - [{storage: text, access: ""}, {storage: "free.a[0].b", request: deep}, {storage: bare}, {storage: any-first}]
  - [{storage: "list[{n}].name"}, {storage: "open.{k}.name"}, {storage: mixed.name}, {storage: "empty.{k}"}]
  - [{request: "{k}", storage: "free.{k}.{k}"}]
  - [{request: "a[.f={undeclared}]", storage: "list[0][.name={p}][.other={p}]"}]
  - [{request: items, storage: list, content: [{storage: "[{n}]", content: [{request: title, storage: name}]}]}]
  - [{request: a, storage: count}, {request: a, storage: ratio, access: write}, {request: a, storage: free, access: write}]
  - [{request: a, storage: text}, {request: a, storage: mixed, access: write}]
  - [{request: a, storage: free, access: write, content: [{storage: b}, {storage: b}]}]
refused:
  rules[0] is "text": [text]
  rules[0].storage is missing: [{request: a}]
  rules[0].request is empty: [{storage: text, request: ""}]
  rules[0].access is "all": [{storage: text, access: all}]
  rules[0].content[0].access is not allowed: [{storage: free, content: [{storage: a, access: ""}]}]
  rules[0].content[0].storage gives the path "text.a", which is not in: [{storage: text, content: [{storage: a}]}]
  rules[0].storage gives the path "free.", which cannot be read: [{storage: free.}]
  rules[0].storage gives the path "[0]", which cannot be read: [{storage: "[0]"}]
  rules[0].storage gives the path "free.[0]", which cannot be read: [{storage: "free.[0]"}]
  rules[0].storage gives the path "free[.a=b]", which cannot be read: [{storage: "free[.a=b]"}]
  rules[0].storage gives the path "free[.a={p}][.a={p}]", which filters the field a twice: [{storage: "free[.a={p}][.a={p}]"}]
  rules[0].request gives the path "list[0]", which has the fixed index: [{storage: "list[0]"}]
  rules[0].request gives the path "{k}[{k}]", which has the placeholder "k" twice: [{request: "{k}[{k}]", storage: "free.{k}"}]
  rules[0].storage gives the path "free[{k}]", which has "[{k}]": [{request: "{k}", storage: "free[{k}]"}]
  rules[0].storage gives the path "free.k", which lacks: [{request: "{k}", storage: free.k}]
  rules[0].storage gives the path "free[.a={q}]", which filters by "q": [{storage: "free[.a={q}]"}]
  rules[0].storage gives the path "mixed[.a={p}]", which filters "mixed": [{storage: "mixed[.a={p}]"}]
  rules[0].storage gives the path "list[.a={p}][{n}]", which filters "list": [{storage: "list[.a={p}][{n}]"}]
  rules[0].storage gives the path "list.name", which is not in: [{storage: list.name}]
  rules[0].storage gives the path "open[{n}]", which is not in: [{storage: "open[{n}]"}]
  rules[0].storage gives the path "half.name", which at "name" enters a map: [{storage: half.name}]
  rules[0].storage gives the path "aliased", which ends on an alias: [{storage: aliased}]
  rules[0].storage gives the path "any-last", which ends on an alias: [{storage: any-last}]
  rules[1] is a second rule that reads: [{storage: text}, {storage: text, access: read}]
  rules[2] stores the request "a" as a type:
    [{request: a, storage: mixed}, {request: a, storage: text, access: write}, {request: a, storage: open, access: write}]
