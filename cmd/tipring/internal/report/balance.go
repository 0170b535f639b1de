package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
)

// Case is one of the loops that a network is sought for.
type Case struct {
	End         channel.End
	Name        string // of a named loop
	Termination string // as the user wrote it
	Weight      float64
}

// Balance is the outcome of the balance command, and its JSON document. Its
// echo and stability losses hold the pads.
type Balance struct {
	Version  int     `json:"version"`
	Scenario string  `json:"scenario"`
	Method   string  `json:"method"`
	Goal     string  `json:"goal"`
	Series   string  `json:"series"`
	PadsDB   float64 `json:"pads_db"`
	RsOhms   float64 `json:"rs_ohm"`
	RpOhms   float64 `json:"rp_ohm"`
	CpNF     float64 `json:"cp_nf"`
	Outcome
	Before  Outcome       `json:"before"` // with the scenario's own network
	Loops   []BalanceLoop `json:"loops"`
	Centres []Centres     `json:"centres"`
	Named   []Named       `json:"named"` // the best first

	// Recorded is set if the line came from its echo.
	Recorded *RecordedLine `json:"recorded,omitempty"`

	*Digital
	MinStabilityDB *float64 `json:"min_stability_db,omitempty"`

	schematic     bool
	before, after hybrid.Transhybrid
	best          hybrid.Impedance
	loops         hybrid.Population
}

// Aims is what the search is for.
type Aims struct {
	Goal        hybrid.Goal
	Series      hybrid.ESeries
	Taps, Bits  int // of a digital filter; no taps is none
	StabilityDB *float64
}

// Score is a balance network with its echo loss over the loops.
type Score struct {
	Balance         string  `json:"balance"`
	WorstEchoLossDB float64 `json:"worst_echo_loss_db"`
	MeanEchoLossDB  float64 `json:"mean_echo_loss_db"` // of the powers
}

// Outcome adds the least stability loss over the loops, and over the open and
// short circuit of Q.552 3.1.8.2.
type Outcome struct {
	Score
	StabilityLossDB          float64 `json:"stability_loss_db"`
	OpenShortStabilityLossDB float64 `json:"open_short_stability_loss_db"`
}

// BalanceLoop is one loop's echo loss with the old network and the new.
type BalanceLoop struct {
	Name        string  `json:"name,omitempty"`
	LengthKm    float64 `json:"length_km"`
	Termination string  `json:"termination"`
	Weight      float64 `json:"weight"`
	BeforeDB    float64 `json:"echo_loss_before_db"`
	AfterDB     float64 `json:"echo_loss_db"`
}

// Centres are the best impedances at one frequency (Q.552 I.6).
type Centres struct {
	Hz                 float64 `json:"hz"`
	Centroid           Ohms    `json:"centroid"`
	Circle             Ohms    `json:"smallest_circle"`
	CircleReturnLossDB float64 `json:"smallest_circle_return_loss_db"`
}

// Named is the score of an impedance that has a name.
type Named struct {
	Name string `json:"name"`
	Score
}

// GoalNames are the goals as users write them.
var GoalNames = [...]string{hybrid.WorstCase: "worst", hybrid.MeanPower: "mean"}

// NewBalance finds the best network or filter for a port, and gathers the evidence.
func NewBalance(port channel.Port, cases []Case, aims Aims) (Balance, error) {
	b := Balance{
		Method: computed, Goal: GoalNames[aims.Goal], Series: aims.Series.String(), PadsDB: padsDB(port), Centres: []Centres{},
		MinStabilityDB: aims.StabilityDB, schematic: port.Schematic.Circuit != nil, before: port.Transhybrid(),
	}
	for _, c := range cases {
		b.loops = append(b.loops, hybrid.WeightedLoop{Loop: c.End.WholeLoop(), Weight: c.Weight})
	}
	balancer, err := b.search(port, aims)
	if err != nil {
		return b, err
	}
	b.Before = b.outcome(b.before)
	for i, c := range cases {
		km, loop := math.Round(c.End.Loop.PathKm()*1e9)/1e9, b.loops[i].Loop
		b.Loops = append(b.Loops, BalanceLoop{c.Name, km, c.Termination, c.Weight, hybrid.EchoLoss(b.before.EchoPath(loop)), hybrid.EchoLoss(b.after.EchoPath(loop))})
	}
	for _, hz := range marksHz {
		if c, ok := b.loops.Centres(hz); ok {
			b.Centres = append(b.Centres, Centres{hz, ohms(c.CentroidOhms), ohms(c.CircleOhms), c.CircleReturnLossDB})
		}
	}
	for _, named := range hybrid.NamedImpedances() {
		z, err := hybrid.ParseImpedance(named.Expression)
		if err != nil {
			return b, err
		}
		b.Named = append(b.Named, Named{named.Name, score(balancer, z)})
	}
	slices.SortStableFunc(b.Named, func(x, y Named) int {
		if aims.Goal == hybrid.MeanPower {
			return cmp.Compare(y.MeanEchoLossDB, x.MeanEchoLossDB)
		}
		return cmp.Compare(y.WorstEchoLossDB, x.WorstEchoLossDB)
	})
	return b, nil
}

// Warnings says if the best network leaves too little loss when the line is faulty.
func (b Balance) Warnings() []string {
	const leastDB = 6 // Q.552 3.1.8.2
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
	what, before, after := "Worst", b.Before.WorstEchoLossDB, b.WorstEchoLossDB
	if b.Goal == GoalNames[hybrid.MeanPower] {
		what, before, after = "Mean", b.Before.MeanEchoLossDB, b.MeanEchoLossDB
	}
	values := ""
	if b.Series != hybrid.AnyValue.String() {
		values = " in " + b.Series
	}
	row := func(name string, o Outcome) []string {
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
	answer, sections := fmt.Sprintf("network%s: %s", values, b.Balance), []Section{b.loopSection(), b.centreSection(), b.namedSection()}
	if d := b.Digital; d != nil {
		answer, sections = fmt.Sprintf("filter of %d taps", len(d.Taps)), []Section{d.section(), b.loopSection()}
		summary.Table = slices.Insert(summary.Table[:2], 2, row("best three parts", d.ThreeParts), row("present, with the taps", b.Outcome))
	}
	if b.Recorded != nil {
		sections[slices.IndexFunc(sections, func(s Section) bool { return s.Heading == b.loopSection().Heading })] = b.Recorded.section()
		summary.Notes = append(summary.Notes, b.bestSetting())
	}
	return Page{
		Title:    "Balance network for " + b.Scenario,
		Verdict:  fmt.Sprintf("Best %s. %s echo loss, computed: %s dB (now %s dB)", answer, what, decibels(after), decibels(before)),
		Failed:   b.Unstable(),
		Sections: slices.Insert(sections, 0, summary),
	}
}

// bestSetting is the answer that DAHDI's fxotune seeks by trying each on the line.
func (b Balance) bestSetting() string {
	best := b.Named[slices.IndexFunc(b.Named, func(n Named) bool { return strings.HasPrefix(n.Name, "si3050-") })]
	return fmt.Sprintf("The best of the Si3050's settings is %s (%s), with %s dB.", strings.TrimPrefix(best.Name, "si3050-"), best.Balance, decibels(best.WorstEchoLossDB))
}

func (b Balance) sideOfFilters() string {
	if b.before.Filters != nil {
		return "through the filters"
	}
	return "before the filters"
}

func (b Balance) howToMeasure() string {
	setting := "port.balance=" + b.Balance
	if b.Digital != nil {
		setting = b.setting()
	} else if b.schematic {
		return "That is the line which the schematic's hybrid should expect. To choose its parts, run tipring tune with --free and --raise g122.echo-loss."
	}
	return fmt.Sprintf("To measure it, run tipring test on this scenario with --set %q", setting)
}

func (b Balance) loopSection() Section {
	const most = 20
	s, loops := Section{Heading: "Echo loss of each loop, dB", Table: [][]string{{"Length", "Termination", "Weight", "Present", "Best"}}}, b.Loops
	if len(loops) > most {
		s.Notes = []string{fmt.Sprintf("These are the worst %d of %d loops; --json has them all.", most, len(loops))}
		loops = slices.SortedStableFunc(slices.Values(loops), func(x, y BalanceLoop) int { return cmp.Compare(x.AfterDB, y.AfterDB) })[:most]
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
		s.Table = append(s.Table, []string{short(c.Hz) + " Hz", c.Centroid.String(), c.Circle.String(), decibels(c.CircleReturnLossDB), ohms(b.best.At(c.Hz)).String()})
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
