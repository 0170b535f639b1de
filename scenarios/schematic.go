package scenarios

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type schematicKeys struct {
	File        netlistFile `key:"file" doc:"a SPICE netlist of all that lies between the codec's pins and the wires"`
	Tip         keys.Word   `key:"tip" default:"tip" doc:"its node for the tip wire; node 0 is earth"`
	Ring        keys.Word   `key:"ring" default:"ring" doc:"its node for the ring wire"`
	Decoder     keys.Word   `key:"decoder" default:"dac" doc:"the node that the codec's output pin drives; \"dacp,dacn\" for a pair"`
	Encoder     keys.Word   `key:"encoder" default:"adc" doc:"the node that its input pin reads; likewise"`
	DecoderVrms keys.Number `key:"decoder_vrms" default:"1.2276" range:"0.001,100" doc:"0 dBm0 at the output pin, after the codec's own filter"`
	EncoderVrms keys.Number `key:"encoder_vrms" default:"1.2276" range:"0.001,100" doc:"0 dBm0 at the input pin"`
	LeaveOut    partNames   `key:"leave_out" doc:"parts of your own test bench, such as [\"Rload\"]"`
	DCLoadOhms  keys.Number `key:"dc_load_ohms" default:"600" range:"0.001,1e12" doc:"across the pair, to direct current"`
	DCLoadVolts keys.Number `key:"dc_load_volts" default:"0" range:"-1000,1000" doc:"a battery in series with that load, for a port that the line feeds"`

	// The last circuit that was built, which a variant takes over if it changes no part.
	circuit *netlist.Circuit
	builtOf recipe
}

// recipe is all that decides a circuit.
type recipe struct {
	netlist *netlist.Netlist
	options netlist.Options
}

// overridden are the keys of a port that a schematic takes the place of.
var overridden = []string{"impedance", "balance", "earth"}

// Hides implements [keys.Hider].
func (k *portKeys) Hides(key string) bool {
	return k.Schematic != nil && slices.Contains(overridden, key)
}

func (k *portKeys) buildSchematic(port keys.Scope) (channel.Schematic, error) {
	if k.Schematic == nil {
		set := usersKeys(port, "part")
		if k.Parts = nil; len(set) > 0 && port.Layer(set[0]) > port.Layer("schematic") {
			return channel.Schematic{}, port.Blame(errNoSchematic, set...)
		}
		return channel.Schematic{}, nil
	}
	if set := usersKeys(port, overridden...); len(set) > 0 {
		return channel.Schematic{}, port.Blame(fmt.Errorf("the schematic's parts decide this; remove %s, and set parts in [%spart]",
			port.Prefix+strings.Join(set, ", "+port.Prefix), port.Prefix), set...)
	}
	err := k.Schematic.build(port, k.Parts, string(k.Ripple.Source))
	return channel.Schematic{
		Circuit: k.Schematic.circuit, DecoderVrms: float64(k.Schematic.DecoderVrms), EncoderVrms: float64(k.Schematic.EncoderVrms),
	}, err
}

var errNoSchematic = errors.New("the port has no schematic, and so no parts; give a netlist as the scenario, or as file in [port.schematic]")

// usersKeys returns those of the keys, and of the keys under them, that were set by no built-in.
func usersKeys(s keys.Scope, names ...string) (set []string) {
	for _, name := range names {
		found := s.Origins.Under(s.Prefix + name)
		if name != "part" && name != "earth" {
			found = append(found, s.Prefix+name)
		}
		for _, key := range found {
			if at, isSet := s.Origins[key]; isSet && !at.Builtin {
				set = append(set, strings.TrimPrefix(key, s.Prefix))
			}
		}
	}
	return set
}

func (k *schematicKeys) build(port keys.Scope, values parts, rippled string) error {
	if k.File.netlist == nil {
		key := port.Origins.LatestIn(port.Prefix + "schematic")
		return port.Origins[key].Errorf(key, `the schematic has no netlist; set %sschematic.file, as in file = "card.cir"`, port.Prefix)
	}
	wanted := recipe{k.File.netlist, netlist.Options{
		Tip: string(k.Tip), Ring: string(k.Ring), Decoder: string(k.Decoder), Encoder: string(k.Encoder),
		LeaveOut: k.LeaveOut, Values: values.numbers(), DCLoadOhms: float64(k.DCLoadOhms), DCLoadVolts: float64(k.DCLoadVolts),
	}}
	if wanted.netlist != k.builtOf.netlist || !reflect.DeepEqual(wanted.options, k.builtOf.options) {
		circuit, err := wanted.netlist.Circuit(wanted.options)
		if err != nil {
			return blameOption(port, err)
		}
		k.circuit, k.builtOf = circuit, wanted
	}
	values.spell(k.circuit)
	for _, warning := range append(k.circuit.Warnings(), k.directWarnings(rippled)...) {
		if !slices.Contains(*port.Warnings, warning) {
			*port.Warnings = append(*port.Warnings, warning)
		}
	}
	return nil
}

// blameOption lays an error at the key that caused it. Any other names its own line of the netlist.
func blameOption(port keys.Scope, err error) error {
	bad, ok := errors.AsType[*netlist.OptionError](err)
	if !ok {
		return err
	}
	key := "schematic." + bad.Option
	if bad.Option == "part" {
		key = "part." + normalName(bad.Name)
	}
	if port.Layer(key) == 0 {
		return fmt.Errorf("%w (the key is %s)", bad.Err, port.Prefix+key)
	}
	return port.Blame(bad.Err, key)
}

// Netlist returns the text of the port's schematic as it was written, and a
// KEY=VALUE for each part that the scenario sets on top of that.
func (s *Scenario) Netlist() (text string, settings []string, err error) {
	k := s.doc.Port.Schematic
	if k == nil || !s.HasPort() {
		return "", nil, fmt.Errorf("%s has no schematic; name a netlist, or a card from tipring list", s.name)
	}
	for _, value := range s.doc.Port.Parts {
		settings = append(settings, "port.part."+value.name+"="+value.text)
	}
	slices.Sort(settings)
	return k.File.netlist.Text(), settings, nil
}

// netlistFile is the name of a netlist, or builtin:NAME.
type netlistFile struct {
	name    string // that leads to it from any folder
	netlist *netlist.Netlist
}

const builtinPrefix = "builtin:"

func (f *netlistFile) Parse(l keys.Literal, _ reflect.StructTag, at keys.Place) (err error) {
	switch {
	case l.IsList:
		return keys.ErrList
	case l.Text == "":
		return errors.New(`the file has no name; give a netlist, such as "card.cir"`)
	}
	*f, err = readNetlist(l.Text, at)
	return err
}

func readNetlist(name string, at keys.Place) (netlistFile, error) {
	if lower := strings.ToLower(name); strings.HasPrefix(lower, builtinPrefix) {
		return keys.ReadOnce(at.Files, lower, readBuiltinNetlist)
	}
	return keys.ReadOnce(at.Files, keys.Resolve(at.Dir, name), func(path string) (netlistFile, error) {
		n, err := netlist.Read(path)
		if err != nil {
			return netlistFile{}, err
		}
		absolute, err := filepath.Abs(path)
		return netlistFile{absolute, n}, err
	})
}

func readBuiltinNetlist(name string) (netlistFile, error) {
	text, ok := builtinFile(".", strings.TrimPrefix(name, builtinPrefix)+".cir")
	if !ok {
		return netlistFile{}, fmt.Errorf("%.40q is not a built-in netlist; use one of %s", name, strings.Join(builtinNames(".", ".cir"), ", "))
	}
	n, err := netlist.Parse(name, text)
	return netlistFile{name, n}, err
}

// Imported implements [keys.Importer].
func (f *netlistFile) Imported() (paths []string, note string) {
	if !strings.HasPrefix(f.name, builtinPrefix) {
		paths = slices.Clone(f.netlist.Files())
	}
	return paths, ""
}

func (f *netlistFile) TOML() string { return keys.Quote(f.name) }
