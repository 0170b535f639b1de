package hybrid

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/tipring/tipring/internal/notation"
)

const (
	maxBrackets   = 32
	maxComponents = 1000
)

// ParseImpedance reads an impedance as engineers type it: "270 + 750 || 150nF".
//
// + joins in series and ||, which binds tighter, in parallel; brackets group.
// A term is open, short, one of the [NamedImpedances], or a value such as 600,
// 4k7, 1Meg, 820R, 600Ω, 115n, 2.16µF or 88mH. A bare p, n, u or µ is a capacitor.
func ParseImpedance(text string) (Impedance, error) {
	p := parser{rest: text}
	z, err := p.sum(0)
	if err == nil && p.rest != "" {
		err = p.unexpected()
	}
	if err != nil {
		return Impedance{}, fmt.Errorf("%.80q: %w", text, err)
	}
	return z, nil
}

type parser struct {
	rest       string
	components int
}

// take consumes one of the tokens if it comes next.
func (p *parser) take(tokens ...string) bool {
	p.rest = strings.TrimLeftFunc(p.rest, unicode.IsSpace)
	for _, token := range tokens {
		if rest, ok := strings.CutPrefix(p.rest, token); ok {
			p.rest = rest
			return true
		}
	}
	return false
}

func (p *parser) sum(depth int) (Impedance, error) {
	var terms, branches []Impedance
	for {
		z, err := p.term(depth)
		if err != nil {
			return z, err
		}
		branches = append(branches, z)
		if p.take("||", "‖", "∥", "//") {
			continue
		}
		terms, branches = append(terms, Parallel(branches...)), nil
		if !p.take("+") {
			return Series(terms...), nil
		}
	}
}

func (p *parser) term(depth int) (Impedance, error) {
	if p.components++; p.components > maxComponents {
		return Impedance{}, fmt.Errorf("more than the limit of %d components", maxComponents)
	}
	if p.take("(") {
		if depth == maxBrackets {
			return Impedance{}, fmt.Errorf("brackets are nested past the limit of %d", maxBrackets)
		}
		z, err := p.sum(depth + 1)
		switch {
		case err != nil || p.take(")"):
			return z, err
		case p.rest == "":
			return z, errors.New("a bracket is not closed; add )")
		}
		return z, p.unexpected()
	}
	if p.take("-", "−") {
		return Impedance{}, errors.New("a negative value makes an active network; give passive components")
	}
	if words := spacedName.FindString(p.rest); words != "" {
		if named, found := findNamed(words); found {
			p.rest = p.rest[len(words):]
			return ParseImpedance(named.Expression)
		}
	}
	if m := valuePattern.FindStringSubmatch(p.rest); m != nil {
		p.rest = p.rest[len(m[0]):]
		return parseValue(strings.TrimSpace(m[0]), m[1], m[2], m[3]+m[5], m[4])
	}
	if name := namePattern.FindString(p.rest); name != "" {
		p.rest = p.rest[len(name):]
		return lookUp(name)
	}
	return Impedance{}, errors.New("a value is missing; write something like 270 + 750 || 150nF")
}

func (p *parser) unexpected() error {
	switch next := []rune(p.rest[:min(len(p.rest), 4)])[0]; next {
	case '|', '/':
		return fmt.Errorf("unknown operator %q; write || for parallel", string(next))
	case ',':
		return errors.New("unexpected comma; write decimals with a point and no thousands separator")
	case ')':
		return errors.New("a bracket is closed but was not opened; remove it")
	default:
		return fmt.Errorf("unexpected %.20q; join values with + for series or || for parallel", p.rest)
	}
}

var (
	// The groups: digits, exponent, letters, and the digits and letters that follow them in 2n2F.
	valuePattern = regexp.MustCompile(`^` + notation.Digits + `(?:[\s\p{Zs}]*(\pL+)(\d*) ?(\pL*))?`)
	spacedName   = regexp.MustCompile(`^[\pL\d][\pL\d _-]*`)
	namePattern  = regexp.MustCompile(`^\pL[\pL\d_-]*`)
	// Both the Greek omega and the ohm sign.
	unitPattern = regexp.MustCompile(`(?i)(ohms?|[r\x{3a9}\x{2126}])$|(f)$|(h)$`)
)

func parseValue(written, digits, exponent, prefix, decimals string) (Impedance, error) {
	if decimals != "" && strings.Contains(digits, ".") {
		return Impedance{}, fmt.Errorf("%q has two decimal marks; write 4k7 or 4.7k", written)
	}
	build, reactive := Resistor, false
	unit := unitPattern.FindStringSubmatch(prefix)
	if unit != nil {
		prefix = strings.TrimSuffix(prefix, unit[0])
	}
	if prefix == "M" {
		prefix = "Meg"
	}
	power, known := notation.Power(prefix)
	switch {
	case !known, power == -15 && (unit == nil || unit[2] == ""): // only a capacitor is so small
		return Impedance{}, fmt.Errorf("unknown unit in %q; write it like 600, 4k7, 150nF or 88mH", written)
	case unit == nil && prefix == "m":
		return Impedance{}, fmt.Errorf("%q is ambiguous; write mH, mF or mΩ, or Meg for megohms", written)
	case unit == nil && power < 0, unit != nil && unit[2] != "":
		build, reactive = Capacitor, true
	case unit != nil && unit[3] != "":
		build, reactive = Inductor, true
	}
	if reactive && power > 0 {
		return Impedance{}, fmt.Errorf("%q is not a real component; write m for milli and u for micro", written)
	}
	value, ok := notation.Value(digits, exponent, decimals, power)
	if !ok || value > 1e15 || value < 1e-18 && value != 0 {
		return Impedance{}, fmt.Errorf("%.20q is out of range; write open or short for an extreme", written)
	}
	return build(value), nil
}

func lookUp(name string) (Impedance, error) {
	switch strings.ToLower(name) {
	case "open":
		return Open(), nil
	case "short":
		return Short(), nil
	}
	named, err := LookUpImpedance(name)
	if err != nil {
		return Impedance{}, err
	}
	return ParseImpedance(named.Expression)
}
