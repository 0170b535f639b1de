// Package scenarios turns TOML into validated circuits and their tests.
//
// A scenario starts from a base, which is a built-in or another file, and
// overrides some of its keys. [Load] reads one; [Scenario.TOML] writes it out in
// full, with a comment on every key.
package scenarios

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// Default is the scenario that stands in wherever none is named.
const Default = "etsi"

// document is a whole scenario.
type document struct {
	Description keys.Word `key:"description" doc:"a line about this scenario"`
	endKeys
	Network  *networkKeys  `key:"network" doc:"The digital network, which makes this a call."`
	Far      *endKeys      `key:"far" doc:"The other end of the call."`
	Terminal *terminalKeys `key:"terminal" doc:"A 12-channel carrier terminal (G.232): alone, or a leg of the call if there is a network."`
	Events   []eventKeys   `key:"event" most:"64" doc:"A change to the circuit while run or play goes on."`
	Test     testKeys      `key:"test" doc:"The choices that the Recommendations leave to the operator."`
}

// endKeys is what each end of a call has of its own.
type endKeys struct {
	Port portKeys `key:"port" doc:"The line card."`
	Loop loopKeys `key:"loop" doc:"The subscriber line."`

	Telephone telephoneKeys  `key:"telephone" doc:"The telephone, whose impedance is the loop's termination."`
	Noise     noiseKeys      `key:"noise" doc:"What the loop picks up, as it would read at the port with a matched line."`
	Canceller *cancellerKeys `key:"canceller" doc:"Cancels the echo of this end's hybrid."`
}

// Scenario is a validated circuit. It is immutable and safe to share.
type Scenario struct {
	name    string
	doc     document
	origins keys.Origins // of each key that was set
	corners []ownCorner
	layers  int
	files   []string
	made    *keys.Files // shared with its variants

	call     channel.Call // with no events; only its near end if doc.Network is nil
	terminal fdm.Terminal // if doc.Terminal is set
	device   channel.Device
	warnings []string
}

// KeyError is the fault of one key, with the fields File, Line, Key and Err. File is empty for a setting.
type KeyError = keys.Error

// Load reads a built-in scenario or a file, then applies settings of the form
// KEY=VALUE. A SPICE netlist stands for the [Default] with that schematic.
// The fault of a key is a [*KeyError].
func Load(nameOrPath string, settings ...string) (*Scenario, error) {
	s := blank(nameOrPath)
	if err := s.include(nameOrPath, "", nil); err != nil {
		return nil, err
	}
	return s.With(settings...)
}

func blank(name string) *Scenario {
	s := &Scenario{name: name, origins: keys.Origins{}, made: new(keys.Files)}
	s.root().Set(keys.NewTable(s.root().Type()).Elem())
	return s
}

// With returns a copy of s with settings of the form KEY=VALUE applied.
func (s *Scenario) With(settings ...string) (*Scenario, error) {
	return s.WithVariant(Variant{Settings: settings})
}

// Sealed returns a copy of s whose variants read no file that s has not read. Use it
// for settings that come from someone else.
func (s *Scenario) Sealed() *Scenario {
	sealed := *s
	sealed.made = s.made.Sealed()
	return &sealed
}

// copy returns the keys of s, not yet built.
func (s *Scenario) copy() *Scenario {
	next := &Scenario{name: s.name, doc: s.doc, origins: maps.Clone(s.origins), corners: slices.Clone(s.corners), layers: s.layers, files: slices.Clone(s.files), made: s.made}
	keys.Detach(next.root())
	return next
}

func (s *Scenario) root() reflect.Value { return reflect.ValueOf(&s.doc).Elem() }

// build makes the circuit, and checks what no key can check by itself.
func (s *Scenario) build() (err error) {
	for _, key := range slices.Sorted(maps.Keys(s.origins)) {
		if note := s.origins[key].Note; note != "" && !slices.Contains(s.warnings, note) {
			s.warnings = append(s.warnings, note)
		}
	}
	if s.call, err = s.buildCall(); err != nil {
		return err
	}
	if err = s.buildTerminal(); err != nil || !s.HasPort() {
		s.device = s.terminal
		return err
	}
	s.warnOfReturnLossRow()
	s.warnOfInternationalLevels()
	eventful, err := s.withEvents()
	if s.device = eventful; s.doc.Network == nil {
		s.device = eventful.Near
	}
	return err
}

// Name returns the name or path that the scenario was loaded by.
func (s *Scenario) Name() string { return s.name }

// Description returns the scenario's line about itself.
func (s *Scenario) Description() string { return string(s.doc.Description) }

// Files returns the path of every file that went into the scenario.
func (s *Scenario) Files() []string { return slices.Clone(s.files) }

// Warnings returns a line for each value that is sound but unusual.
func (s *Scenario) Warnings() []string { return slices.Clone(s.warnings) }

// Value returns a key's value as a setting would give it.
func (s *Scenario) Value(key string) (string, error) {
	if part, isPart, err := s.part(key); isPart {
		return netlist.FormatValue(part.Value), err
	}
	f, err := keys.Find(s.copy().root(), keys.SplitKey(key))
	if err != nil {
		return "", fmt.Errorf("%s: %w", key, err)
	}
	v, ok := f.AsValue()
	if !ok {
		return "", fmt.Errorf("%s: is a table; name one of its keys", key)
	}
	return settingOf(v), nil
}

// TOML returns the scenario in full, with a comment on every key. It loads
// again as the same scenario.
func (s *Scenario) TOML() string { return keys.Document(s.copy().root()) + s.cornersTOML() }

// Near returns the scenario's port with its loop, before any event.
func (s *Scenario) Near() channel.End { return ownEnd(s.call.Near) }

// Call returns the scenario's call before any event, if it is one.
func (s *Scenario) Call() (call channel.Call, ok bool) { return ownCall(s.call), s.doc.Network != nil }

// Device returns the whole circuit, with its events.
func (s *Scenario) Device() channel.Device {
	switch d := s.device.(type) {
	case channel.End:
		return ownEnd(d)
	case channel.Call:
		return ownCall(d)
	}
	return s.device
}

func (k *endKeys) build(s keys.Scope) (end channel.End, err error) {
	if end.Port, err = k.Port.build(s.In("port")); err != nil {
		return end, err
	}
	end.Telephone = k.Telephone.build(k.Loop.Termination.network)
	end.CableEarth, end.Noise = k.Loop.Earth.build(), k.Noise.build()
	end.NewCanceller = k.Canceller.build()
	end.Loop, err = k.Loop.build(s.In("loop"))
	return end, err
}

// scope returns a table of the scenario, which is being built.
func (s *Scenario) scope(prefix string) keys.Scope {
	return keys.Scope{Origins: s.origins, Prefix: prefix, Warnings: &s.warnings}
}

// level is a number of decibels that may be off.
func level(o keys.Optional) channel.Level {
	return channel.Level{On: o.Word == "", DB: float64(o.Number)}
}
