package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type loopKeys struct {
	Name loopName `key:"name" default:"none" doc:"a loop of V.56bis, eia1 to eia7, in place of your own cable"`
	cableKeys
	Celsius     keys.Number    `key:"temperature_celsius" default:"20" range:"-60,120" doc:"of all its cable; R is given at 20 °C, and rises 0.4 % a degree"`
	Termination impedance      `key:"termination" default:"etsi" doc:"at the far end: the telephone's impedance"`
	Earth       cableEarthKeys `key:"earth" doc:"How the cable stands to earth, in every section."`
	Sections    []sectionKeys  `key:"section" most:"64" doc:"A length of cable, in order from the port."`
}

// cableKeys is one length of cable: the whole of a plain loop, or a section.
type cableKeys struct {
	Cable       cable         `key:"cable" default:"0.5mm" doc:"a name from tipring list"`
	Length      keys.Number   `key:"length_km" default:"0" range:"0,100" doc:"its length"`
	Ohms        keys.Optional `key:"ohms_per_km" default:"cable" of:"cable" range:"0,10000" doc:"your own R, around the loop"`
	Inductance  keys.Optional `key:"mh_per_km" default:"cable" of:"cable" range:"0,100" doc:"your own L"`
	Leakage     keys.Optional `key:"us_per_km" default:"cable" of:"cable" range:"0,1000" doc:"your own G, in µS"`
	Capacitance keys.Optional `key:"nf_per_km" default:"cable" of:"cable" range:"0,1000" doc:"your own C"`
	Loading     keys.Word     `key:"loading" default:"none" of:"none,H88,D66" doc:"coils, the first at half a spacing"`
	Coil        impedance     `key:"coil" default:"loading" of:"loading" finite:"yes" doc:"your own coil, such as 88mH + 9; in a section with no length, that coil alone"`
	Spacing     keys.Optional `key:"coil_spacing_km" default:"loading" of:"loading" range:"0.1,100" doc:"your own spacing"`
}

type sectionKeys struct {
	cableKeys
	BridgedTap keys.Flag `key:"bridged_tap" default:"false" doc:"hang it across the pair, with an open end"`
}

type cable hybrid.NamedCable

func (c *cable) Parse(l keys.Literal, _ reflect.StructTag, _ keys.Place) error {
	named, err := hybrid.LookUpCable(l.Text)
	*c = cable(named)
	return err
}

func (c *cable) TOML() string { return keys.Quote(c.Name) }

// loopName is one of [hybrid.NamedLoops], or none.
type loopName struct{ hybrid.NamedLoop }

func (n *loopName) Parse(l keys.Literal, _ reflect.StructTag, _ keys.Place) (err error) {
	if *n = (loopName{}); !strings.EqualFold(l.Text, "none") {
		n.NamedLoop, err = hybrid.LookUpLoop(l.Text)
	}
	return err
}

func (n *loopName) TOML() string { return keys.Quote(cmp.Or(n.Name, "none")) }

var loadings = map[keys.Word]hybrid.Loading{
	"H88": {Coil: hybrid.LoadingCoil(88), SpacingKm: 1.829},
	"D66": {Coil: hybrid.LoadingCoil(66), SpacingKm: 1.371},
}

// Hides leaves a plain loop's keys out when it has a name or sections.
func (k *loopKeys) Hides(key string) bool {
	return (len(k.Sections) > 0 || k.Name.Name != "") && !slices.Contains([]string{"name", "temperature_celsius", "termination", "earth", "section"}, key)
}

func (k *cableKeys) build(s keys.Scope) (hybrid.Section, error) {
	named := loadings[k.Loading]
	section := hybrid.Section{
		LengthKm: float64(k.Length),
		Cable: hybrid.Cable{
			OhmsPerKm: k.Ohms.Or(k.Cable.OhmsPerKm), MillihenriesPerKm: k.Inductance.Or(k.Cable.MillihenriesPerKm),
			NanofaradsPerKm: k.Capacitance.Or(k.Cable.NanofaradsPerKm), MicrosiemensPerKm: k.Leakage.Or(k.Cable.MicrosiemensPerKm),
		},
		Loading: hybrid.Loading{Coil: k.Coil.Or(named.Coil), SpacingKm: k.Spacing.Or(named.SpacingKm)},
	}
	if k.isLoneCoil() {
		return hybrid.Section{Coil: k.Coil.network}, nil
	}
	if section.Loading.Coil.IsOpen() != (section.Loading.SpacingKm == 0) {
		return section, s.Blame(errors.New("loading needs both coil and coil_spacing_km; set the other, or name a loading"), "coil", "coil_spacing_km")
	}
	return section, nil
}

func (k *cableKeys) isLoneCoil() bool {
	return k.Length == 0 && !k.Coil.isWord && k.Loading == "none" && k.Spacing.Word != ""
}

func (k *loopKeys) build(s keys.Scope) (loop hybrid.Loop, err error) {
	// Whichever of a name and sections is set on top of the other decides.
	if s.Origins.LayerOf(s.Prefix+"section") > s.Layer("name") {
		k.Name = loopName{}
	}
	if k.Name.Name == "" {
		loop, err = k.buildOwn(s)
	} else {
		loop, err = k.buildNamed(s)
	}
	for i := range loop.Sections {
		loop.Sections[i].Cable = loop.Sections[i].Cable.AtCelsius(float64(k.Celsius))
	}
	loop.Termination = k.Termination.network
	return loop, err
}

func (k *loopKeys) buildNamed(s keys.Scope) (hybrid.Loop, error) {
	for _, f := range append(keys.Fields(reflect.ValueOf(&k.cableKeys).Elem()), keys.Field{Name: "section"}) {
		if s.Layer(f.Name) >= s.Layer("name") {
			return hybrid.Loop{}, s.Blame(fmt.Errorf("the loop %s has its own cable; remove this, or set %sname=none", k.Name.Name, s.Prefix), f.Name)
		}
	}
	k.Sections = nil
	return hybrid.Loop{Sections: slices.Clone(k.Name.Sections)}, nil
}

func (k *loopKeys) buildOwn(s keys.Scope) (loop hybrid.Loop, err error) {
	if len(k.Sections) == 0 {
		section, err := k.cableKeys.build(s)
		loop.Sections = []hybrid.Section{section}
		return loop, err
	}
	for _, f := range keys.Fields(reflect.ValueOf(&k.cableKeys).Elem()) {
		if s.Layer(f.Name) >= s.Layer("section") && s.Layer("section") > 0 {
			return loop, s.Blame(errors.New("a loop with sections does not use this key; set it in a section, as in "+
				s.Prefix+"section.1."+f.Name), f.Name)
		}
	}
	var lengths []string
	for i, written := range k.Sections {
		name := "section." + strconv.Itoa(i+1)
		lengths = append(lengths, name+".length_km")
		if s.Layer(name+".length_km") < max(s.Layer("section"), 1) && !written.isLoneCoil() {
			return loop, s.Blame(errors.New("the section has no length; add length_km"), name, "section")
		}
		section, err := written.build(s.In(name))
		if err != nil {
			return loop, err
		}
		section.BridgedTap = bool(written.BridgedTap)
		loop.Sections = append(loop.Sections, section)
	}
	return loop, s.Blame(loop.Validate(), lengths...)
}
