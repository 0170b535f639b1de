package scenarios

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/internal/notation"
	"github.com/tipring/tipring/internal/textfile"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// Variant is one case of a scenario, and how common it is.
type Variant struct {
	Settings []string // each KEY=VALUE
	Weight   float64

	at keys.Place
}

// WithVariant is [Scenario.With] for a variant's settings. If they came from a
// file, errors name its line and file names are relative to it.
func (s *Scenario) WithVariant(v Variant) (*Scenario, error) {
	next := s.copy()
	for _, setting := range v.Settings {
		if err := next.set(setting, v.at); err != nil {
			return nil, err
		}
	}
	if err := next.build(); err != nil {
		return nil, err
	}
	return next, nil
}

const (
	maxLoopBytes = 16 << 20
	maxLoops     = 100_000
)

var loopColumns = []textfile.Column{
	{Name: "length_km", Aliases: []string{"length", "km", "length_m", "length_ft", "length_kft", "length_mi", "length_feet", "length_miles", "length_metres", "length_meters"}, Required: true},
	{Name: "cable", Aliases: []string{"gauge", "awg", "cable_type"}},
	{Name: "termination", Aliases: []string{"telephone"}},
	{Name: "loading"},
	{Name: "weight", Aliases: []string{"count", "share"}},
}

// ReadLoops reads a CSV file with a plain loop in each row. It needs the column
// length_km, and takes cable, termination, loading and weight. An empty or absent
// cell leaves the scenario's own value, or a weight of 1. Rows of no weight are
// left out. There is a warning if the file has other columns.
//
// In place of a file, path may be "eia" for all of [hybrid.NamedLoops], or a list of some.
func ReadLoops(path string) (loops []Variant, warnings []string, err error) {
	if loops = namedLoops(path); loops != nil {
		return loops, nil, nil
	}
	table, err := textfile.ReadTable(path, maxLoopBytes, loopColumns)
	if err != nil {
		return nil, nil, err
	}
	if unused := table.Unused(); len(unused) > 0 {
		warnings = []string{fmt.Sprintf("%s: not used: %.200q; the columns are length_km, cable, termination, loading and weight", path, strings.Join(unused, ", "))}
	}
	for row := range table.Rows() {
		if doubts := append(notation.BareM("length_km", row.Text("length_km")), notation.BareM("termination", row.Text("termination"))...); doubts != nil {
			warnings = append(warnings, fmt.Sprintf("%s:%d: %s", path, row.Line, doubts[0]))
			break // the other rows are surely alike
		}
	}
	loops, err = loopsOf(path, table)
	return loops, warnings, err
}

func namedLoops(list string) (loops []Variant) {
	var names []string
	for _, loop := range hybrid.NamedLoops() {
		names = append(names, loop.Name)
	}
	if !strings.EqualFold(list, "eia") {
		names = strings.Split(list, ",")
	}
	for _, name := range names {
		loop, err := hybrid.LookUpLoop(name)
		if err != nil {
			return nil
		}
		loops = append(loops, Variant{Settings: []string{"loop.name=" + loop.Name}, Weight: 1})
	}
	return loops
}

// lengthUnit is in the heading's brackets, or else at its end.
func lengthUnit(table *textfile.Table) string {
	if unit := table.Unit("length_km"); unit != "" {
		return strings.ToLower(unit)
	}
	letters := strings.FieldsFunc(strings.ToLower(table.Header("length_km")), func(r rune) bool { return !unicode.IsLetter(r) })
	return strings.TrimPrefix(strings.Join(letters, ""), "length")
}

func loopsOf(path string, table *textfile.Table) (_ []Variant, err error) {
	if table.Len() > maxLoops {
		return nil, fmt.Errorf("%s: %d loops are past the limit of %d; group like loops and give each group a weight", path, table.Len(), maxLoops)
	}
	scale, ok := textfile.KmPerUnit[cmp.Or(lengthUnit(table), "km")]
	if !ok {
		return nil, fmt.Errorf("%s: %.40q has an unknown unit; use km, m, ft, kft or mi", path, table.Header("length_km"))
	}
	var loops []Variant
	for row := range table.Rows() {
		v := Variant{Weight: 1, at: keys.Place{File: path, Line: row.Line, Dir: filepath.Dir(path)}}
		if v.Settings, err = loopSettings(row, scale); err != nil {
			return nil, err
		}
		if row.Text("weight") != "" {
			if v.Weight, err = row.Number("weight"); err != nil {
				return nil, err
			}
		}
		if v.Weight < 0 {
			return nil, row.Errorf("weight", "give a weight of 0 or more")
		}
		loops = append(loops, v)
	}
	if loops = slices.DeleteFunc(loops, func(v Variant) bool { return v.Weight == 0 }); len(loops) == 0 {
		return nil, fmt.Errorf("%s: every weight is 0; give at least one loop a weight", path)
	}
	return loops, nil
}

func loopSettings(row textfile.Row, kmPerUnit float64) ([]string, error) {
	km, err := row.Number("length_km")
	km *= kmPerUnit
	// The rest of the file may not tell what the comma of 9,000 ft is.
	text := row.Text("length_km")
	if _, unit := textfile.CutLengthUnit(text); unit != 0 || err != nil && kmPerUnit == textfile.KmPerUnit["ft"] {
		if own, ownErr := textfile.LengthIn(text, kmPerUnit); ownErr == nil {
			km, err = own, nil
		}
	}
	if err != nil {
		return nil, err
	}
	settings := []string{"loop.section=[]", "loop.length_km=" + strconv.FormatFloat(km, 'g', 12, 64)}
	for _, column := range []string{"cable", "termination", "loading"} {
		if text := row.Text(column); text != "" {
			settings = append(settings, "loop."+column+"="+text)
		}
	}
	// The scenario's own constants would hide a row's named cable or loading.
	if row.Text("cable") != "" {
		settings = append(settings, "loop.ohms_per_km=cable", "loop.mh_per_km=cable", "loop.us_per_km=cable", "loop.nf_per_km=cable")
	}
	if row.Text("loading") != "" {
		settings = append(settings, "loop.coil=loading", "loop.coil_spacing_km=loading")
	}
	return settings, nil
}
