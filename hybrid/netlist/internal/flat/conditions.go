package flat

import (
	"errors"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/netlist/internal/deck"
)

// zeroCelsius is in kelvins.
const zeroCelsius = 273.15

// Conditions are what .temp and .options say of every part.
type Conditions struct {
	Celsius, NominalCelsius float64
	// ForNgspice are the options that bear only on its semiconductors.
	ForNgspice []Setting

	shuntOhms, shuntFarads float64
}

var (
	deviceOptions = strings.Fields("scale defl defw defad defas defm defnrd defnrs gmin")
	// numericalOptions steer a simulator's method and output, and leave the circuit alone.
	numericalOptions = strings.Fields(`abstol acct autostop baudrate brief chgtol convlimit convstep delay digmntymx distribution expand fastaccess
		filetype flagloads gminsteps interp itl1 itl2 itl3 itl4 itl5 itl6 keepopinfo klu library limpts list maxclocks maxord maxstep
		measdgt meascplxfmt method minclocks mindeltagmin noacct nobias node noecho noinit nomarch nomod noopac noopiter nopage noreuse
		noout norefvalue numdgt oldlimit opts pivrel pivtol plotabstol plotreltol plotvntol plotwinsize post ptranmax ptrantau rawfmt reltol
		savecurrents seed solver sparse srcstepmethod srcsteps sstol startclocks stepgmin topologycheck trtol trytocompact vntol warn width xmu`)
)

func (s *scope) readConditions() error {
	s.Celsius, s.NominalCelsius = 27, 27
	// .temp outweighs an option, wherever it stands.
	for _, wantTemp := range []bool{false, true} {
		for _, c := range s.deck.Options {
			p := part{scope: s, Card: c, fields: c.Fields()}
			applies, err := s.taken(c.Under)
			if p.name = p.fields[0].Text; err == nil && applies && p.fields[0].Is(".temp") == wantTemp {
				err = p.blame(p.conditions())
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (p part) conditions() (err error) {
	rest := slices.Clone(p.fields[1:])
	if p.fields[0].Is(".temp") {
		if rest = slices.DeleteFunc(rest, func(f deck.Field) bool { return f.Is("=") }); len(rest) == 0 {
			return errors.New("the temperature is missing; write .temp 27")
		}
		if len(rest) > 1 {
			p.warn(p.Place, "only the first temperature is used; try the others in turn")
		}
		rest = []deck.Field{{Text: "temp"}, {Text: "="}, rest[0]}
	}
	for ; len(rest) > 0 && err == nil; rest = rest[1:] {
		key, valued := strings.ToLower(rest[0].Text), len(rest) > 2 && rest[1].Is("=")
		if valued {
			rest = rest[2:]
		}
		if !slices.Contains(numericalOptions, key) {
			err = p.condition(key, rest[0], valued)
		}
	}
	if err == nil && min(p.Celsius, p.NominalCelsius) <= -zeroCelsius {
		return errors.New("that is below absolute zero; give degrees Celsius")
	}
	return err
}

func (p part) condition(key string, field deck.Field, valued bool) error {
	setter := map[string]func(float64){
		"temp": func(x float64) { p.Celsius = x }, "tnom": func(x float64) { p.NominalCelsius = x },
		"rshunt": func(x float64) { p.shuntOhms = x }, "cshunt": func(x float64) { p.shuntFarads = x },
		"gshunt": func(x float64) { p.shuntOhms = 1 / max(x, 1e-18) },
	}[key]
	if slices.Contains(deviceOptions, key) {
		setter = func(x float64) { p.ForNgspice = append(p.ForNgspice, Setting{Name: key, Value: x}) }
	}
	if setter == nil || !valued {
		p.warn(p.Place, "the option %.40s is not honoured; if it changes the circuit, draw that change", key)
		return nil
	}
	value, err := p.value(field)
	setter(value)
	return err
}

// addShunts puts what the options ask for from every node to earth.
func (s *scope) addShunts() {
	if len(s.deck.Options) == 0 {
		return
	}
	p := part{scope: s, Card: s.deck.Options[0], name: ".options"}
	for node, name := range s.Nodes {
		if node == 0 || strings.Contains(name, " ") {
			continue
		}
		if s.shuntOhms > 0 {
			p.place('R', " rshunt", node, 0).Value = s.shuntOhms
		}
		if s.shuntFarads > 0 {
			p.place('C', " cshunt", node, 0).Value = s.shuntFarads
		}
	}
}

// taken reports whether a branch of a .if is.
func (s *scope) taken(b *deck.Branch) (bool, error) {
	if b == nil {
		return true, nil
	}
	if outer, err := s.taken(b.Outer); !outer {
		return false, err
	}
	for arm := b; arm != nil; arm = arm.Earlier {
		// A lone = compares here.
		text := strings.NewReplacer("==", "==", "<=", "<=", ">=", ">=", "!=", "!=", "=", "==").Replace(arm.Condition)
		e, _, err := deck.ParseExpression(text, arm.Dialect)
		var value float64
		if err == nil {
			value, err = s.number(arm.Place, e)
		}
		if err != nil {
			return false, placed{arm.Errorf("%w", err)}
		}
		if (value != 0) != (arm == b) {
			return false, nil
		}
	}
	return true, nil
}
