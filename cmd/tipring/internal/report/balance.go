package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/design"
)

// Balance is the outcome of the balance command, and its JSON document.
type Balance struct {
	Version  int    `json:"version"`
	Scenario string `json:"scenario"`
	design.Balance
	// Recorded is set if the line came from its echo.
	Recorded        *RecordedLine `json:"recorded,omitempty"`
	*design.Digital               // these two repeat the result's, and come last
	MinStabilityDB  *float64      `json:"min_stability_db,omitempty"`
	Schematic       bool          `json:"-"`
}

// OwnTaps is the length of the digital filter by which a schematic is balanced, or 0. No
// network can be set on such a port, so its taps are what there is to design.
func OwnTaps(port channel.Port) int {
	if port.Schematic.Circuit == nil {
		return 0
	}
	return min(len(port.DigitalBalance.Taps), hybrid.MaxTaps)
}

// echoLosses are those of the goal, in dB.
func (b Balance) echoLosses() (what string, before, after float64) {
	if b.Goal == "mean" {
		return "Mean", b.Before.MeanEchoLossDB, b.MeanEchoLossDB
	}
	return "Worst", b.Before.WorstEchoLossDB, b.WorstEchoLossDB
}

// PresentIsBest reports whether the search found less echo loss than the port has now, and had no
// need to give any up for stability.
func (b Balance) PresentIsBest() bool {
	_, before, after := b.echoLosses()
	const unseenDB = 0.005
	return after < before-unseenDB && (b.MinStabilityDB == nil || min(b.Before.StabilityLossDB, b.Before.OpenShortStabilityLossDB) >= *b.MinStabilityDB)
}

// Verdict gives the answer in a line.
func (b Balance) Verdict() string {
	what, before, after := b.echoLosses()
	kind, value := "network", ": "+b.Outcome.Balance
	if b.Digital != nil {
		kind, value = fmt.Sprintf("filter of %d taps", len(b.Taps)), ""
	} else if b.Series != hybrid.AnyValue.String() {
		kind += " in " + b.Series
	}
	if b.PresentIsBest() {
		return fmt.Sprintf("Keep the present balance: no %s was found that beats it. %s echo loss, computed: %s dB (the nearest has %s dB)", kind, what, decibels(before), decibels(after))
	}
	verdict := fmt.Sprintf("Best %s%s. %s echo loss, computed: %s dB (now %s dB)", kind, value, what, decibels(after), decibels(before))
	if b.Unstable() {
		verdict += fmt.Sprintf(". It is %s dB short of the %s dB of stability loss that was asked",
			decibels(*b.MinStabilityDB-min(b.StabilityLossDB, b.OpenShortStabilityLossDB)), short(*b.MinStabilityDB))
	}
	return verdict
}

// Setting is the answer as KEY=VALUE.
func (b Balance) Setting() string {
	if b.Digital != nil {
		return tapsSetting(b.Digital)
	}
	return "port.balance=" + b.Outcome.Balance
}

// Warnings says if the best network leaves too little loss when the line is faulty.
func (b Balance) Warnings() []string {
	const leastDB = 6 // Q.552 3.1.8.2
	if b.PresentIsBest() {
		return nil
	}
	if b.Unstable() {
		return []string{fmt.Sprintf("nothing was found that keeps %s dB of stability loss, and this comes nearest; ask for less, or add loss to the port", short(*b.MinStabilityDB))}
	}
	if b.OpenShortStabilityLossDB >= leastDB || b.MinStabilityDB != nil {
		return nil
	}
	return []string{fmt.Sprintf("with this network, an open or shorted port has %s dB of stability loss %s, where Q.552 asks for %d; "+
		"check q552.stability, and if it fails use --min-stability %[3]d, add loss, or bring the port's impedance nearer to the network", decibels(b.OpenShortStabilityLossDB), b.sideOfFilters(), leastDB)}
}

// Page returns the tables.
func (b Balance) Page() Page {
	row := func(name string, o design.Outcome) []string {
		return []string{name, brief(o.Balance), decibels(o.WorstEchoLossDB), decibels(o.MeanEchoLossDB), decibels(o.StabilityLossDB), decibels(o.OpenShortStabilityLossDB)}
	}
	summary := Section{
		Heading: "Losses, dB",
		Table:   [][]string{{"Network", "Value", "Worst echo", "Mean echo", "Stability", "Open or short"}, row("present", b.Before), row("best", b.Outcome)},
		Notes: []string{
			fmt.Sprintf("With %s dB of pads. Echo loss is by Q.552 equation I-11, without the codec's filters; the mean is of powers.", short(b.PadsDB)),
			"Stability loss is the least from 0 to 4 kHz, " + b.sideOfFilters() + ": on the loops, then with the port open or shorted.",
			b.howToMeasure(),
			"For q552.tbrl, also set port.balance_test_network to the line that your operator names.",
		},
	}
	if b.PresentIsBest() {
		summary.Table[2][0] = "nearest"
	}
	sections := []Section{b.loopSection(), b.centreSection(), b.namedSection()}
	if d := b.Digital; d != nil {
		sections = []Section{tapsSection(d), b.loopSection()}
		summary.Table = slices.Insert(summary.Table[:2], 2, row("best three parts", d.ThreeParts), row("present, with the taps", b.Outcome))
	}
	if b.Recorded != nil {
		sections[slices.IndexFunc(sections, func(s Section) bool { return s.Heading == b.loopSection().Heading })] = b.Recorded.section()
		summary.Notes = append(summary.Notes, b.bestSetting())
	}
	return Page{
		Title:    "Balance network for " + b.Scenario,
		Verdict:  b.Verdict(),
		Failed:   b.Unstable(),
		Sections: slices.Insert(sections, 0, summary),
	}
}

// bestSetting is the answer that DAHDI's fxotune seeks by trying each on the line.
func (b Balance) bestSetting() string {
	best := b.Named[slices.IndexFunc(b.Named, func(n design.Named) bool { return strings.HasPrefix(n.Name, "si3050-") })]
	return fmt.Sprintf("The best of the Si3050's settings is %s (%s), with %s dB.", strings.TrimPrefix(best.Name, "si3050-"), best.Balance, decibels(best.WorstEchoLossDB))
}

func (b Balance) sideOfFilters() string {
	if b.BeforePath.Filters != nil {
		return "through the filters"
	}
	return "before the filters"
}

func (b Balance) howToMeasure() string {
	if b.Digital == nil && b.Schematic {
		return "That is the line which the schematic's hybrid should expect. To choose its parts, run tipring tune with --free and --raise g122.echo-loss."
	}
	return fmt.Sprintf("To measure it, run tipring test on this scenario with --set %q", b.Setting())
}

func (b Balance) loopSection() Section {
	const most = 20
	s, loops := Section{Heading: "Echo loss of each loop, dB", Table: [][]string{{"Length", "Termination", "Weight", "Present", "Best"}}}, b.Loops
	if len(loops) > most {
		s.Notes = []string{fmt.Sprintf("These are the worst %d of %d loops; --json has them all.", most, len(loops))}
		loops = slices.SortedStableFunc(slices.Values(loops), func(x, y design.BalanceLoop) int { return cmp.Compare(x.AfterDB, y.AfterDB) })[:most]
	}
	for _, l := range loops {
		s.Table = append(s.Table, []string{strings.TrimSpace(kilometres(l.LengthKm) + " " + l.Name), l.Termination, strconv.FormatFloat(l.Weight, 'g', 6, 64), decibels(l.BeforeDB), decibels(l.AfterDB)})
	}
	return s
}

func (b Balance) centreSection() Section {
	s := Section{
		Heading: "Best impedance at each frequency (Q.552 I.6), Ω",
		Table:   [][]string{{"Frequency", "Centroid", "Smallest circle", "Its return loss, dB", "Best network"}},
	}
	for _, c := range b.Centres {
		s.Table = append(s.Table, []string{short(c.Hz) + " Hz", c.Centroid.String(), c.Circle.String(), decibels(c.CircleReturnLossDB), design.OhmsOf(b.Network.At(c.Hz)).String()})
	}
	return s
}

// namedSection gives the names of one network a single row.
func (b Balance) namedSection() Section {
	s := Section{Heading: "Named networks and Si3050 settings, the best first", Table: [][]string{{"Value", "Worst echo, dB", "Mean echo, dB", "Names"}}}
	for _, n := range b.Named {
		if last := s.Table[len(s.Table)-1]; last[0] == n.Balance {
			last[3] += ", " + n.Name
			continue
		}
		s.Table = append(s.Table, []string{n.Balance, decibels(n.WorstEchoLossDB), decibels(n.MeanEchoLossDB), n.Name})
	}
	return s
}

func tapsSetting(d *design.Digital) string {
	taps := make([]string, len(d.Taps))
	for i, tap := range d.Taps {
		taps[i] = strconv.FormatFloat(tap, 'f', -1, 64)
	}
	return "port.digital_balance.taps=[" + strings.Join(taps, ", ") + "]"
}

func tapsSection(d *design.Digital) Section {
	s := Section{
		Heading: fmt.Sprintf("Taps at %s Hz, in %d bits of which %d follow the point", short(d.RateHz), d.Bits, d.FractionBits),
		Table:   [][]string{{"Tap", "Value", "Word", "Two's complement"}},
	}
	for i, word := range d.Words {
		s.Table = append(s.Table, []string{
			strconv.Itoa(i), fmt.Sprintf("%.6f", d.Taps[i]), strconv.Itoa(word), fmt.Sprintf("0x%0*X", (d.Bits+3)/4, int64(word)&(1<<d.Bits-1)),
		})
	}
	return s
}
