// Package workbench serves one page, on which a scenario is changed, measured and heard.
//
//	page ─ edits ───▶ session ◀─ files
//	                    │ each moment
//	                    ├─▶ measure ─▶ state, then cards as each test ends
//	page ─ samples ─────┴─▶ listen  ─▶ samples
//
// The session holds the one state: a history of settings over the scenario, and a pin.
// The page only shows it. The scenario is sealed, so no setting can name a new file.
package workbench

import (
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/netip"
	"strings"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/scenarios"
)

//go:embed page
var pageFiles embed.FS

// The limits on a client.
const (
	mostRequests     = 24 // at once, with the sockets
	mostRequestBytes = 64 << 10
	mostSettings     = 400
	mostSettingBytes = 8 << 10
)

// Server is the workbench for one scenario.
type Server struct {
	options Options
	session *session
	secret  string
	slots   chan struct{}
	routes  http.Handler
}

// Options are those of the command line.
type Options struct {
	Scenario string
	Settings []string
	Corners  scenarios.CornerSpec
	Seed     uint64
	Host     string // the name or address that is listened on
	Folder   string // in which the work is kept between runs; empty for none
}

// New loads the scenario.
func New(o Options) (*Server, error) {
	session, err := newSession(o)
	if err != nil {
		return nil, err
	}
	s := &Server{options: o, session: session, secret: rand.Text(), slots: make(chan struct{}, mostRequests)}
	page, err := fs.Sub(pageFiles, "page")
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(page))
	mux.HandleFunc("GET /chart.css", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/css")
		_, _ = io.WriteString(w, report.ChartStyle) // a client that has left needs no answer
	})
	mux.HandleFunc("GET /measure", s.serveMeasure)
	mux.HandleFunc("GET /listen", s.serveListen)
	mux.HandleFunc("GET /speech", s.serveSpeech)
	mux.Handle("POST /report", s.download(s.writeReport))
	mux.Handle("POST /scenario", s.download(writeScenario))
	mux.Handle("POST /netlist", s.download(writeNetlist))
	s.routes = http.StripPrefix("/"+s.secret, mux)
	return s, err
}

// Close waits until the work is on disk, and says if it is not.
func (s *Server) Close() error { return s.session.close() }

// Path is where the page is. It holds the secret.
func (s *Server) Path() string { return "/" + s.secret + "/" }

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	path, origin := s.Path(), r.Header.Get("Origin")
	knows := subtle.ConstantTimeCompare([]byte(r.URL.Path[:min(len(path), len(r.URL.Path))]), []byte(path)) == 1
	if !knows || !s.isOwn(r.Host) || origin != "" && origin != "http://"+r.Host {
		http.Error(w, "Open the whole address that tipring serve printed.", http.StatusForbidden)
		return
	}
	select {
	case s.slots <- struct{}{}:
		defer func() { <-s.slots }()
	default:
		http.Error(w, "Too many requests; close some of the workbench's tabs.", http.StatusTooManyRequests)
		return
	}
	h := w.Header()
	h.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
	r.Body = http.MaxBytesReader(w, r.Body, mostRequestBytes)
	s.routes.ServeHTTP(w, r)
}

// isOwn refuses a name that another site may have pointed at this machine.
func (s *Server) isOwn(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if address, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		listened, err := netip.ParseAddr(s.options.Host)
		return address.IsLoopback() || err != nil && s.options.Host != "localhost" || listened.IsUnspecified() || address == listened
	}
	return strings.EqualFold(host, "localhost") || host != "" && strings.EqualFold(host, s.options.Host)
}
