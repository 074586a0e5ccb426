package policy_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// asked reads a question as the daemon does, with ' for ".
func asked[Q any](text string) (q Q) {
	decoder := json.NewDecoder(strings.NewReader(strings.ReplaceAll(text, "'", `"`)))
	decoder.UseNumber()
	if err := decoder.Decode(&q); err != nil {
		panic(err)
	}
	return q
}

func ruleFor(iface, side, lines string) string {
	return strings.Replace(cameraRule(side, lines), "camera", iface, 1)
}

func twoSnaps(appRule, otherRule string) *trust.View {
	root := authority()
	return world(declare(root, "app", appRule), declare(root, "other", otherRule))
}

func TestAVerdictThatHangsOnAGuess(t *testing.T) {
	const (
		all, named = `{'snap': 'app'}`, `{'snap': 'app', 'plugs': {'camera': ''}}`
		allow      = "allow-installation:;  "
		deny       = "deny-installation:;  "
		names      = "plug-names:;    - eye"
		lens       = "plug-attributes:;    lens: wide"
	)
	for _, c := range []struct {
		rule, question string
		want           policy.Reason
	}{
		{allow + names, all, policy.NeedsSnapYAML},
		{allow + names, named, policy.NotAllowed},
		{allow + lens, all, policy.NeedsSnapYAML},
		{allow + lens, named, policy.NeedsSnapYAML},
		{allow + lens, `{'snap': 'app', 'snap-yaml': {'plugs': {'camera': {}}}}`, policy.NotAllowed},
		{allow + "plug-snap-type:;    - gadget", named, policy.NeedsSnapYAML},
		{allow + lens + ";  on-brand:;    - rival", all, policy.NotAllowed},
		{allow + lens + ";deny-installation: true", all, policy.Denied},
		{deny + "plug-attributes:;    lens: $MISSING", named, policy.NeedsSnapYAML},
		{deny + lens, all, policy.NeedsSnapYAML},
		{deny + lens, named, policy.Granted},
		{"allow-installation: false", all, policy.NotAllowed},
		{"allow-installation: true", all, policy.Granted},
	} {
		t.Run(c.rule+c.question, func(t *testing.T) {
			v := world(declare(authority(), "app", cameraRule("plugs", c.rule)))
			expect(t, must(policy.Install(v, policy.Machine{}, asked[policy.InstallQuestion](c.question))).Answer, c.want)
		})
	}
	t.Run("a certain no comes first", func(t *testing.T) {
		v := world(declare(authority(), "app", cameraRule("slots", allow+"slot-names:;    - eye"), cameraRule("plugs", "deny-installation: true")))
		expect(t, must(policy.Install(v, policy.Machine{}, asked[policy.InstallQuestion](all))).Answer, policy.Denied)
	})
}

func TestEndsOfOneInterface(t *testing.T) {
	v := twoSnaps(cameraRule("plugs", "allow-connection: true"), ruleFor("lxd", "slots", "allow-connection: true"))
	const eye = `'plug': {'snap': 'app', 'name': 'eye', 'snap-yaml': {'plugs': {'eye': {'interface': 'camera'}}}}`
	for question, want := range map[string]policy.Reason{
		`'plug': {'snap': 'app', 'name': 'camera'}, 'slot': {'snap': 'other', 'name': 'lxd'}`:                                      policy.DifferentInterfaces,
		`'plug': {'snap': 'app', 'name': 'camera'}, 'slot': {'name': 'network'}`:                                                   policy.DifferentInterfaces,
		`'plug': {'snap': 'app', 'name': 'camera'}, 'slot': {'snap': 'other', 'name': 'camera'}`:                                   policy.Granted,
		`'plug': {'snap': 'app', 'name': 'eye'}, 'slot': {'snap': 'other', 'name': 'lens'}, 'interface': 'camera'`:                 policy.Granted,
		`'plug': {'snap': 'app', 'name': 'camera'}, 'slot': {'snap': 'other', 'snap-yaml': {'slots': {'lxd': {}}}, 'name': 'lxd'}`: policy.DifferentInterfaces,
		eye + `, 'slot': {'snap': 'other', 'name': 'lxd'}`:                                                                         policy.DifferentInterfaces,
		eye + `, 'slot': {'snap': 'other', 'name': 'lens'}`:                                                                        policy.Granted,
	} {
		t.Run(question, func(t *testing.T) {
			expect(t, must(policy.Connect(v, policy.Machine{}, asked[policy.ConnectQuestion]("{"+question+"}"))).Answer, want)
		})
	}
}

func TestAttributesAsSnapdSeesThem(t *testing.T) {
	// Both ends are called "share". Without attributes, an end has no snap.yaml.
	for _, c := range []struct {
		iface, wanted, plug, slot string
		want                      policy.Reason
	}{
		{"content", "content: $SLOT(content)", "", "", policy.Granted},
		{"content", "content: share", "{}", "{}", policy.Granted},
		{"content", "content: share", "{'content': ''}", "{}", policy.Granted},
		{"content", "content: share", "{'content': 'own'}", "{}", policy.NotAllowed},
		{"content", "content: share", "{'compatibility': 'lib-1'}", "{}", policy.NotAllowed},
		{"content", "content: $SLOT(content)", "{'content': 'own'}", "", policy.NeedsSnapYAML},
		{"content", "content: $SLOT(content)", "{'content': 'own'}", "{}", policy.NotAllowed},
		{"custom-device", "custom-device: $SLOT(custom-device)", "{'custom-device': ''}", "{}", policy.Granted},
		{"shared-memory", "shared-memory: $SLOT(shared-memory)", "{}", "{}", policy.Granted},
		{"shared-memory", "private: false", "{}", "{}", policy.Granted},
		{"shared-memory", "shared-memory: $MISSING", "{'private': true}", "{}", policy.Granted},
		{"camera", "camera: $MISSING", "{}", "{}", policy.Granted},
		{"camera", "level: 1", "{'level': 1.0}", "{}", policy.NotAllowed},
		{"camera", "level: $SLOT(level)", "{'level': 1.0}", "{'level': 1}", policy.NotAllowed},
		{"camera", "level: $SLOT(level)", "{'level': 1.50}", "{'level': 15e-1}", policy.Granted},
		{"camera", "level: $SLOT(level)", "{'level': 0.0}", "{'level': -0.0}", policy.Granted},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			end := func(snap, side, attributes string) string {
				if attributes != "" {
					attributes = fmt.Sprintf(", 'snap-yaml': {'%ss': {'share': {'interface': '%s', 'attributes': %s}}}", side, c.iface, attributes)
				}
				return fmt.Sprintf("'%s': {'snap': '%s', 'name': 'share'%s}", side, snap, attributes)
			}
			v := twoSnaps(ruleFor(c.iface, "plugs", "allow-connection:;  plug-attributes:;    "+c.wanted), "revision: 1")
			q := fmt.Sprintf("{'interface': '%s', %s, %s}", c.iface, end("app", "plug", c.plug), end("other", "slot", c.slot))
			expect(t, must(policy.Connect(v, policy.Machine{}, asked[policy.ConnectQuestion](q))).Answer, c.want)
		})
	}
}

func TestAManifestInJSONIsHeldToTheSameRules(t *testing.T) {
	v := world(declare(authority(), "app", cameraRule("plugs", "allow-installation:;  plug-snap-type:;    - app")))
	for manifest, want := range map[string]policy.Reason{
		`'type': 'application'`:                           policy.Granted,
		`'name': 'snapd', 'type': 'app'`:                  policy.NotAllowed,
		`'type': 'core'`:                                  "",
		`'slots': {'x11': {'attributes': {'a': [null]}}}`: "",
		`'slots': {'x11': {'attributes': {'$a': 1}}}`:     "",
		`'slots': {'x11': {'attributes': {'a': ` + strings.Repeat("[", 100) + strings.Repeat("]", 100) + `}}}`: "",
	} {
		q := `{'snap': 'app', 'snap-yaml': {'plugs': {'camera': {}}, ` + manifest + `}}`
		a, err := policy.Install(v, policy.Machine{}, asked[policy.InstallQuestion](q))
		_, aliasesErr := policy.Aliases(v, asked[policy.AliasesQuestion](q))
		if refused := want == ""; fault.Is(err, policy.InvalidManifest) != refused || fault.Is(aliasesErr, policy.InvalidManifest) != refused {
			t.Errorf("%.50s: got %v and %v", manifest, err, aliasesErr)
		} else if !refused {
			expect(t, a.Answer, want)
		}
	}
}

func TestAnAnswerIsInProportionToItsQuestion(t *testing.T) {
	v := world(declare(authority(), "app", cameraRule("plugs", "allow-installation:"+strings.Repeat(";  -;    plug-names:;      - eye", 100))))
	plugs := func(n int) map[string]string {
		all := map[string]string{}
		for i := range n {
			all[fmt.Sprint("p", i)] = "camera"
		}
		return all
	}
	long := strings.Repeat("a", limits.QuestionName+1)
	for name, q := range map[string]policy.InstallQuestion{
		"snap":      {Party: policy.Party{Snap: long, Unasserted: true}, Plugs: plugs(1)},
		"snap.yaml": {Party: policy.Party{Manifest: &policy.Manifest{Name: long}, Unasserted: true}},
		"plug":      {Party: policy.Party{Snap: "app"}, Plugs: map[string]string{long: "camera"}},
		"plugs":     {Party: policy.Party{Snap: "app"}, Plugs: plugs(limits.Endpoints + 1)},
	} {
		if _, err := policy.Install(v, policy.Machine{}, q); !fault.Is(err, fault.TooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	listed := 0
	for _, r := range must(policy.Install(v, policy.Machine{}, policy.InstallQuestion{Party: policy.Party{Snap: "app"}, Plugs: plugs(100)})).Rulings {
		listed += len(r.Rule.Mismatches)
	}
	if listed != limits.Mismatches {
		t.Errorf("%d mismatches are listed", listed)
	}
}
