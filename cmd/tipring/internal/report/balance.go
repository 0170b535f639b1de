package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
)

// Case is one of the loops that a network is sought for.
type Case struct {
	End         channel.End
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

	port  channel.Port
	best  hybrid.Impedance
	loops hybrid.Population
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

// NewBalance finds the best network for a port, and gathers the evidence.
func NewBalance(port channel.Port, cases []Case, goal hybrid.Goal, series hybrid.ESeries) (Balance, error) {
	b := Balance{Method: computed, Goal: GoalNames[goal], Series: series.String(), PadsDB: padsDB(port), Centres: []Centres{}, port: port}
	for _, c := range cases {
		b.loops = append(b.loops, hybrid.WeightedLoop{Loop: c.End.WholeLoop(), Weight: c.Weight})
	}
	balancer, err := hybrid.NewBalancer(port.Hybrid.Impedance, b.loops)
	if err != nil {
		return b, err
	}
	best := balancer.Best(goal, series)
	b.best, b.RsOhms, b.RpOhms = best.Impedance(), best.RsOhms, best.RpOhms
	b.CpNF = math.Round(best.CpFarads*1e15) / 1e6
	b.Outcome, b.Before = b.outcome(balancer, b.best), b.outcome(balancer, port.Hybrid.Balance)
	for _, c := range cases {
		after := c.End
		after.Port.Hybrid.Balance = b.best
		km := math.Round(c.End.Loop.PathKm()*1e9) / 1e9
		b.Loops = append(b.Loops, BalanceLoop{km, c.Termination, c.Weight, echoLossDB(c.End), echoLossDB(after)})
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
		b.Named = append(b.Named, Named{named.Name, b.score(balancer, z)})
	}
	slices.SortStableFunc(b.Named, func(x, y Named) int {
		if goal == hybrid.MeanPower {
			return cmp.Compare(y.MeanEchoLossDB, x.MeanEchoLossDB)
		}
		return cmp.Compare(y.WorstEchoLossDB, x.WorstEchoLossDB)
	})
	return b, nil
}

func (b Balance) score(balancer *hybrid.Balancer, z hybrid.Impedance) Score {
	worst, mean := balancer.EchoLoss(z)
	return Score{z.String(), plus(worst, b.PadsDB), plus(mean, b.PadsDB)}
}

func (b Balance) outcome(balancer *hybrid.Balancer, z hybrid.Impedance) Outcome {
	h := hybrid.Hybrid{Impedance: b.port.Hybrid.Impedance, Balance: z}
	stability := func(loops hybrid.Population) float64 {
		least := math.Inf(1)
		for _, l := range loops {
			dB, _ := hybrid.StabilityLoss(h.EchoPath(l.Loop))
			least = min(least, dB)
		}
		return plus(least, b.PadsDB)
	}
	faults := hybrid.Population{{Loop: hybrid.Loop{Termination: hybrid.Open()}}, {Loop: hybrid.Loop{Termination: hybrid.Short()}}}
	return Outcome{b.score(balancer, z), stability(b.loops), stability(faults)}
}

// Warnings says if the best network leaves too little loss when the line is faulty.
func (b Balance) Warnings() []string {
	const leastDB = 6 // Q.552 3.1.8.2
	if b.OpenShortStabilityLossDB >= leastDB {
		return nil
	}
	return []string{fmt.Sprintf("with this network, an open or shorted port has %s dB of stability loss before the filters, where Q.552 asks for %d; "+
		"check q552.stability, and if it fails add loss or bring port.impedance nearer to the network", decibels(b.OpenShortStabilityLossDB), leastDB)}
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
			fmt.Sprintf("With %s dB of pads, and without the codec's filters. Echo loss is by Q.552 equation I-11; the mean is of powers.", short(b.PadsDB)),
			"Stability loss is the least from 0 to 4 kHz: on the loops, then with the port open or shorted.",
			fmt.Sprintf("To measure it, run tipring test on this scenario with --set %q", "port.balance="+b.Balance),
			"For q552.tbrl, also set port.balance_test_network to the line that your operator names.",
		},
	}
	return Page{
		Title:    "Balance network for " + b.Scenario,
		Verdict:  fmt.Sprintf("Best network%s: %s. %s echo loss, computed: %s dB (now %s dB)", values, b.Balance, what, decibels(after), decibels(before)),
		Sections: []Section{summary, b.loopSection(), b.centreSection(), b.namedSection()},
	}
}

func (b Balance) loopSection() Section {
	const most = 20
	s, loops := Section{Heading: "Echo loss of each loop, dB", Table: [][]string{{"Length", "Termination", "Weight", "Present", "Best"}}}, b.Loops
	if len(loops) > most {
		s.Notes = []string{fmt.Sprintf("These are the worst %d of %d loops; --json has them all.", most, len(loops))}
		loops = slices.SortedStableFunc(slices.Values(loops), func(x, y BalanceLoop) int { return cmp.Compare(x.AfterDB, y.AfterDB) })[:most]
	}
	for _, l := range loops {
		s.Table = append(s.Table, []string{kilometres(l.LengthKm), l.Termination, strconv.FormatFloat(l.Weight, 'g', 6, 64), decibels(l.BeforeDB), decibels(l.AfterDB)})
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
