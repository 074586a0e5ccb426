# The plugs and slots headers of a declaration. A refused case is named by the start of its message.
accepted:
  - {plugs: {a: true, b: false}, slots: {a: {deny-installation: false, unknown: x}}}
  - {plugs: {a: {allow-installation: {unknown: x, slot-names: ignored, plug-publisher-id: ignored}}}}
  - {plugs: {a: {allow-connection: {slots-per-plug: "*"}, allow-auto-connection: {plugs-per-slot: 2}}}}
  - {plugs: {a: {deny-connection: [{slot-publisher-id: [acme, $ANY_1]}, {plug-snap-type: ignored, on-core-desktop: true}]}}}
  - {slots: {a: {allow-connection: {plug-names: [$INTERFACE, "a.*", ""], slot-snap-id: ignored}}}}
  - {slots: {a: {allow-installation: {on-classic: [ubuntu, ubuntu/, ubuntu/*, my_os/v1.0]}}}}
  - {slots: {a: {allow-installation: {on-store: [A_b-1], on-brand: [acme], on-model: [acme/Pi]}}}}
  - {slots: {a: {allow-installation: {slot-attributes: [{a: "a)(b"}, {a: ["", {b: [$MISSING]}]}]}}}}
  - {slots: {a: {allow-connection: {slot-attributes: {a: $PLUG(x.y), b: $SLOT_COMPAT()), c: $PLUG_PUBLISHER_ID}}}}}
refused:
  plugs is a list: {plugs: [a]}
  plugs.a is "yes": {plugs: {a: "yes"}}
  plugs.a is a list: {plugs: {a: [true]}}
  slots.a is a map, but must be true, false, or a map with at least one of: {slots: {a: {unknown: true}}}
  plugs.a.allow-connection is "yes": {plugs: {a: {allow-connection: "yes"}}}
  plugs.a.allow-connection[0] is "true": {plugs: {a: {allow-connection: [true]}}}
  plugs.a.allow-connection[0] is a list: {plugs: {a: {allow-connection: [[{on-classic: true}]]}}}
  plugs.a.allow-connection has no constraint: {plugs: {a: {allow-connection: {plug-snap-type: [app]}}}}
  slots.a.deny-auto-connection has no constraint: {slots: {a: {deny-auto-connection: {slot-publisher-id: [acme]}}}}
  plugs.a.allow-installation.slots-per-plug is allowed only: {plugs: {a: {allow-installation: {slots-per-plug: 1}}}}
  slots.a.deny-connection.plugs-per-slot is allowed only: {slots: {a: {deny-connection: {plugs-per-slot: 1}}}}
  plugs.a.allow-connection.slots-per-plug is "0": {plugs: {a: {allow-connection: {slots-per-plug: 0}}}}
  plugs.a.allow-connection.plug-names[0] is "a b": {plugs: {a: {allow-connection: {plug-names: [a b]}}}}
  plugs.a.allow-connection.plug-names[0] is "$a": {plugs: {a: {allow-connection: {plug-names: [$a]}}}}
  plugs.a.allow-connection.slot-names[1] is "(": {plugs: {a: {allow-connection: {slot-names: [a, (]}}}}
  plugs.a.allow-connection.slot-snap-type[0] is "base": {plugs: {a: {allow-connection: {slot-snap-type: [base]}}}}
  plugs.a.allow-connection.slot-snap-id[0] is "x": {plugs: {a: {allow-connection: {slot-snap-id: [x]}}}}
  slots.a.allow-connection.plug-publisher-id[0] is "$": {slots: {a: {allow-connection: {plug-publisher-id: [$]}}}}
  plugs.a.allow-connection.on-classic is "ubuntu": {plugs: {a: {allow-connection: {on-classic: ubuntu}}}}
  plugs.a.allow-connection.on-classic[0] is "a/b/c": {plugs: {a: {allow-connection: {on-classic: [a/b/c]}}}}
  plugs.a.allow-connection.on-core-desktop is a list: {plugs: {a: {allow-connection: {on-core-desktop: [true]}}}}
  plugs.a.allow-connection.on-model[0] is "acme": {plugs: {a: {allow-connection: {on-model: [acme]}}}}
  plugs.a.allow-connection.plug-attributes is "x": {plugs: {a: {allow-connection: {plug-attributes: x}}}}
  plugs.a.allow-connection.plug-attributes[0] is "x": {plugs: {a: {allow-connection: {plug-attributes: [x]}}}}
  plugs.a.allow-connection.plug-attributes.b[0] is a list: {plugs: {a: {allow-connection: {plug-attributes: {b: [[x]]}}}}}
  plugs.a.allow-connection.plug-attributes.b is "*": {plugs: {a: {allow-connection: {plug-attributes: {b: "*"}}}}}
  plugs.a.allow-connection.plug-attributes.b is "$SLOT()": {plugs: {a: {allow-connection: {plug-attributes: {b: $SLOT()}}}}}
  plugs.a.allow-connection.plug-attributes.b is "$SLOT(a,b)": {plugs: {a: {allow-connection: {plug-attributes: {b: "$SLOT(a,b)"}}}}}
  plugs.a.allow-connection.plug-attributes.b is "$INTERFACE": {plugs: {a: {allow-connection: {plug-attributes: {b: $INTERFACE}}}}}
