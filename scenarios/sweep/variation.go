package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/internal/notation"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/scenarios"
	"gonum.org/v1/gonum/stat/distuv"
)

// variation is one KEY=SPREAD.
type variation struct {
	text, key string
	// part says that the key is of a schematic, and param that other parts may follow it.
	part, param bool
	// group names the keys that share its draw, if any do.
	group string
	// A choice among values, at random or in turn.
	choices []string
	grid    bool
	// Otherwise a spread about a centre, which is the key's own value if nil.
	centre   *float64
	width    float64 // half the range, or the deviation
	relative bool
	gaussian bool
}

const spreadForms = "write 5%, ±0.3, -1..1, gauss:2%, gauss:SIGMA, gauss:MEAN:SIGMA, a list A,B,C, or a grid FROM:TO:STEP or grid:A,B,C; together:5% is one draw for many keys"

func parseVariation(text string) (variation, error) {
	key, spread, found := strings.Cut(text, "=")
	v := variation{text: text, key: strings.ToLower(strings.TrimSpace(key))}
	if !found {
		return v, errors.New("write KEY=SPREAD, such as port.balance=5%")
	}
	spread, v.part = strings.TrimSpace(spread), partKey.MatchString(v.key)
	kind, rest, _ := strings.Cut(spread, ":")
	if strings.EqualFold(kind, "together") {
		shared, err := parseVariation(key + "=" + rest)
		if shared.text, shared.group = text, strings.TrimSpace(key); err == nil && shared.grid {
			err = errors.New("together: is for a random draw, such as together:20%; for a grid, vary a .param that the parts follow")
		}
		return shared, err
	}
	err := textfile.CheckUnits(v.key, spread)
	if err != nil {
		return v, err
	}
	switch kind = strings.ToLower(kind); {
	case kind == "grid":
		v.choices, v.grid = split(rest), true
	case strings.Contains(spread, ",") && !spreadMark.MatchString(spread), strings.Contains(strings.ToLower(spread), "file:"):
		v.choices = split(spread)
	case strings.Contains(spread, ","):
		return v, errors.New("a comma makes a list, and a list holds plain values; write decimals with a point, as in 1.5%")
	case kind == "gauss" || kind == "normal":
		err = v.parseGaussian(rest)
	case strings.Contains(spread, ".."):
		err = v.parseRange(spread)
	case strings.HasSuffix(spread, "%") || plusMinus.MatchString(spread):
		err = v.parseWidth(plusMinus.ReplaceAllString(spread, ""))
	default:
		v.grid = true
		v.choices, err = v.parseSteps(spread)
	}
	switch {
	case err != nil && !v.part && unitAfterDigit.MatchString(spread):
		return v, fmt.Errorf("cannot read %.40q; write plain numbers in the key's own unit, as in 0..4", spread)
	case err != nil && v.grid && strings.Count(spread, ":") == 2, v.part && errors.Is(err, notation.ErrBareM):
		return v, fmt.Errorf("cannot read %.40q: %w", spread, err)
	case err != nil:
		return v, fmt.Errorf("cannot read %.40q; %s", spread, spreadForms)
	}
	return v, nil
}

// number reads a number in the key's own notation.
func (v variation) number(text string) (float64, error) {
	if v.part && !v.relative {
		return netlist.ParseValue(strings.TrimSpace(text))
	}
	if v.relative {
		return textfile.Number(text)
	}
	return textfile.NumberFor(v.key)(text)
}

var (
	partKey        = regexp.MustCompile(`^(far\.)?port\.part\.`)
	plusMinus      = regexp.MustCompile(`^(±|\+/?-)`)
	spreadMark     = regexp.MustCompile(`[%±:]|\.\.|^\+/?-`)
	unitAfterDigit = regexp.MustCompile(`\d ?\pL+($|[.:])`)
)

func (v variation) groupInput() string { return v.group + " (together)" }

// purpose names v's random numbers.
func (v variation) purpose() string {
	if v.group != "" {
		return strings.ToLower("together " + v.group)
	}
	return strings.ToLower(v.key)
}

// isAbsolute reports whether v's values owe nothing to the key's own.
func (v variation) isAbsolute() bool { return v.choices != nil || v.centre != nil }

func split(list string) []string {
	items := strings.Split(list, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

var errSpread = errors.New("bad spread")

func (v *variation) parseGaussian(text string) error {
	v.gaussian = true
	meanText, sigma, both := strings.Cut(text, ":")
	if !both {
		return v.parseWidth(text)
	}
	mean, err := v.number(meanText)
	v.centre = &mean
	return errors.Join(err, v.parseWidth(sigma))
}

func (v *variation) parseWidth(text string) (err error) {
	text, v.relative = strings.CutSuffix(strings.TrimSpace(text), "%")
	if v.width, err = v.number(text); v.relative {
		v.width /= 100
	}
	if v.width < 0 {
		return errSpread
	}
	return err
}

func (v *variation) parseRange(text string) error {
	if strings.Contains(text, "...") {
		return errSpread // 0...4 could end at 4 or at .4
	}
	lowText, highText, _ := strings.Cut(text, "..")
	low, lowErr := v.number(lowText)
	high, highErr := v.number(highText)
	v.centre, v.width = new(low/2+high/2), math.Abs(high/2-low/2)
	return cmp.Or(lowErr, highErr)
}

func (v variation) parseSteps(text string) ([]string, error) {
	const mostSteps = 100_000
	values, err := textfile.Steps(text, mostSteps, v.number)
	steps := make([]string, len(values))
	for i, x := range values {
		if steps[i] = strconv.FormatFloat(x, 'g', 12, 64); v.part {
			steps[i] = roundedPart(x)
		}
	}
	return steps, err
}

// deviation maps a quantile from 0 to 1 to a multiple of the width. A Gaussian
// is cut at 5σ, past which no part would be shipped.
func (v variation) deviation(quantile float64) float64 {
	if v.gaussian {
		return v.width * min(max(distuv.UnitNormal.Quantile(quantile), -5), 5)
	}
	return v.width * (2*quantile - 1)
}

// inputs names what v draws: itself, or each component of an impedance.
func (v variation) inputs(s *scenarios.Scenario) ([]string, error) {
	q, err := s.Quantity(v.key)
	switch {
	case err != nil:
		return nil, err
	case v.isAbsolute():
		return []string{v.key}, nil
	case q.Network != nil && v.relative:
		if q.Network.IsOpen() || q.Network.IsShort() || v.width >= 1 {
			return nil, errors.New("a tolerance needs components, and must be under 100%")
		}
		if q.Measured {
			return []string{v.key}, nil
		}
		var names []string
		for _, part := range q.Network.Components() {
			names = append(names, v.key+" ("+part.String()+")")
		}
		return names, nil
	case q.Number == nil:
		return nil, errors.New("its value is not a number to spread about; give a range or a list, or a percentage for an impedance")
	case v.relative && v.part && v.width >= 1:
		return nil, errors.New("a part's tolerance must be under 100%")
	case v.relative && *q.Number == 0:
		return nil, errors.New("a percentage of 0 varies nothing; give a range, such as -0.5..0.5")
	}
	return []string{v.key}, nil
}

// value returns the text of a setting, calling draw once for each input.
func (v variation) value(s *scenarios.Scenario, draw func() float64) (string, error) {
	if v.choices != nil {
		return v.choices[int(draw()*float64(len(v.choices)))], nil
	}
	q, err := s.Quantity(v.key)
	if err != nil {
		return "", err
	}
	centre := v.centre
	factor := func() float64 { return max(1+v.deviation(draw()), 1e-3) }
	switch {
	case centre != nil:
	case q.Measured:
		return magnified(*q.Network, factor()), nil
	case q.Network != nil:
		return scaled(*q.Network, factor), nil
	case v.part && v.relative:
		return roundedPart(*q.Number * factor()), nil
	case q.Number != nil:
		centre = q.Number
	default:
		return "", fmt.Errorf("%s is not a number here", v.key)
	}
	if v.relative {
		v.width *= math.Abs(*centre)
	}
	switch {
	case v.part:
		return roundedPart(*centre + v.deviation(draw())), nil
	case !q.Whole:
		return rounded(*centre + v.deviation(draw())), nil
	case v.gaussian:
		return rounded(math.Round(*centre + v.deviation(draw()))), nil
	}
	const slack = 1e-9
	low, high := math.Ceil(*centre-v.width-slack), math.Floor(*centre+v.width+slack)
	if low > high {
		return "", fmt.Errorf("%s takes whole numbers, and that range holds none; widen it", v.key)
	}
	return rounded(min(low+math.Floor(draw()*(high-low+1)), high)), nil
}

// octile groups a draw. Up to eight choices have a group each.
func (v variation) octile(quantile float64) int {
	if n := float64(len(v.choices)); n > 0 {
		quantile = (math.Floor(quantile*n) + 0.5) / n
	}
	return int(quantile * octiles)
}

// keptDigits keeps a setting short. What is run is the text, so nothing is lost.
const keptDigits = 6

func rounded(x float64) string { return notation.In(notation.Round(x, keptDigits), 0) }

func roundedPart(x float64) string { return notation.Format(notation.Round(x, keptDigits)) }

// magnified multiplies an impedance by the same factor at every frequency.
func magnified(z hybrid.Impedance, factor float64) string {
	left := z.Components()
	return scaled(z, func() float64 {
		unit := left[0].Unit
		if left = left[1:]; unit == hybrid.Nanofarads || unit == hybrid.Microfarads {
			return 1 / factor
		}
		return factor
	})
}

func scaled(z hybrid.Impedance, factor func() float64) string {
	return z.Scaled(factor).Expression(func(c hybrid.Component) string {
		c.Number = notation.Round(c.Number, keptDigits)
		return c.String()
	})
}
