package textfile

import (
	"math"
	"slices"
	"strings"
	"testing"
)

var impedance = []Column{
	{Name: "hz", Aliases: []string{"frequency"}, Required: true},
	{Name: "re", Aliases: []string{"z_real"}, Required: true},
	{Name: "note"},
}

// numbers returns hz and re of each row in turn.
func numbers(text string) ([]float64, error) {
	table, err := ParseTable("f.csv", text, impedance)
	if err != nil {
		return nil, err
	}
	var values []float64
	for row := range table.Rows() {
		for _, column := range []string{"hz", "re"} {
			value, err := row.Number(column)
			if err != nil {
				return nil, err
			}
			values = append(values, value)
		}
	}
	return values, nil
}

var ordinaryTables = map[string]string{
	"clean":          "hz,re\n300,1.125\n1020,-7.5\n",
	"no last end":    "hz,re\n300,1.125\n1020,-7.5",
	"headings":       " Z (real) , FREQUENCY [Hz]\n1.125 , 300\n-7.5,1020\n",
	"semicolons":     "hz;re\n300;1,125\n1020;-7,5\n",
	"with points":    "hz;re\n300;1.125\n1020;-7.5\n",
	"tabs":           "hz\tnote\tre\n300\t\t1,125\n1020\t\"a\"\t-7,5\n",
	"sep line":       "sep=:\nhz:re\n300:1.125\n1020:-7.5\n",
	"title":          "Frequency\n\"Loop 7, of \"May\nhz,300\n\nhz,re\n300,1.125\n1020,-7.5\n",
	"empty rows":     "\n,,\nhz,re,,\n,\n300,1.125,,,\n \n1020,-7.5\n\n",
	"comments":       "# hz, re\nhz,re\n! a \"b\n300,1.125\n#500,1\n// c\n1020,-7.5\n",
	"comment header": "# hz,re\n300,1.125\n1020,-7.5\n",
	"quotes":         "\"hz\",\"re\",note\n \"300\" ,\"1.125\",\"a,\n\"\"b\"\n1020,-7.5,5\" reel\n",
	"index column":   ",hz,re\n0,300,1.125\n1,1020,-7.5\n",
	"joined":         "hz,re\n300,1.125\nhz,re\n1020,-7.5\n",
}

func TestOrdinaryTablesReadLikeTheCleanOne(t *testing.T) {
	for name, text := range ordinaryTables {
		if got, err := numbers(text); !slices.Equal(got, []float64{300, 1.125, 1020, -7.5}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestTableErrorsNameThePlace(t *testing.T) {
	for text, part := range map[string]string{
		"":                                 "f.csv: no header; start with a line that names the columns (hz, re, note)",
		"300,600\n":                        "no header",
		"\nhz,im\n1,2\n":                   `f.csv:2: no column re in the header "hz, im"`,
		"hz,re,Frequency\n1,2,3\n":         `f.csv:1: "hz" and "Frequency" are both the column hz`,
		"hz,re\n\n":                        "f.csv:1: no rows",
		"hz,re\n300,1,5\n":                 "f.csv:2: 3 cells under 2 headings",
		"hz,re\n####\n#DIV/0!,1\n":         `f.csv:3: hz: "#DIV/0!": not a number`,
		"hz;re\n#NV;1\n":                   `f.csv:2: hz: "#NV": not a number`,
		"hz,re\n300\n":                     `f.csv:2: re: "": the cell is empty`,
		"hz,re,note\n1,2,\"a\nb\"\n3,x\n":  `f.csv:4: re: "x": not a number`,
		"hz,re,note\n1,2,\"a\n3,4,b\n":     "f.csv:2: a quoted cell",
		"hz,re\n\"1,020\",1.5\n":           `f.csv:2: hz: "1,020": "," may mark decimals or thousands`,
		"hz;re\n1.020;1,5\n":               `f.csv:2: hz: "1.020": "." may mark decimals or thousands`,
		"hz;re\n1.020;600\n":               "may mark",
		"hz;re\n1,020;1.5\n":               "may mark",
		"loop,hz,re\n#1,1,2\nsecond,3,4\n": "f.csv:2: a row or a comment?",
	} {
		_, err := numbers(text)
		wantError(t, err, part)
	}
}

func TestTableDescribesItsColumns(t *testing.T) {
	table, err := ReadTable(saved(t, "\ufeffFrequency (kHz),Re(Z) [ Ω ],Note\r\n\r\n1,2,\" a \"\"b\"\"\"\r\n"), 100, impedance)
	if err != nil {
		t.Fatal(err)
	}
	row := slices.Collect(table.Rows())[0]
	got := []string{table.Header("hz"), table.Unit("hz"), table.Unit("re"), table.Unit("note"), row.Text("note"), row.Text("im")}
	if want := []string{"Frequency (kHz)", "kHz", "Ω", "", `a "b"`, ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if table.Len() != 1 || row.Line != 3 || !table.Has("note") || table.Has("im") {
		t.Errorf("Len %d, Line %d, has note %v, has im %v", table.Len(), row.Line, table.Has("note"), table.Has("im"))
	}
}

func FuzzTable(f *testing.F) {
	for _, text := range ordinaryTables {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := decode(data)
		if err != nil {
			return
		}
		values, err := numbers(text)
		if err != nil && (!strings.HasPrefix(err.Error(), "f.csv:") || strings.Contains(err.Error(), "\n")) {
			t.Errorf("not one line that names the file: %q", err)
		}
		if err == nil && len(values) == 0 || slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
			t.Errorf("read %v", values)
		}
	})
}
