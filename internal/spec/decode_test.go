package spec

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"genbayes/internal/fault"
)

var goodJobs = []string{
	`{}`,
	`{"model":"poisson","learningRate":0.5,"seed":0}`,
	`{"model":{"name":"ising-grid","constants":{"side":4}},"data":{"bytes":"eAox","sheet":2,"header":false}}`,
	`{"model":{"source":"data x : count"},"data":{"table":{"x":[1,null]},"sheet":"2"},"sampler":{"warmup":0}}`,
	`{"version":1,"model":{"path":"m.gb"},
	  "data":{"path":"d.csv","columns":{"x":["a","b"]},"frequency":"n","transform":{"x":["log","standardise"]},
	    "intercept":true,"delimiter":"\t","decimal":",","encoding":"utf-16le"},
	  "loss":{"kind":"ksd","weight":"robust","lengthScale":2,"exponent":0.5,"rank":9,"power":0.1,"simulations":2},
	  "learningRate":{"method":"bootstrap","replicates":50,"minimisers":[{"a[1]":-1e-9}]},
	  "sampler":{"kind":"nuts","chains":2,"draws":1e3,"metric":"dense","targetAccept":0.9,"spacing":0.5,
	    "subsample":3,"skeleton":7,"blocks":4},
	  "seed":9007199254740991}`,
}

var badJobs = []struct{ job, code, says string }{
	{``, fault.Job, "isn't valid JSON"},
	{`[]`, fault.Job, "The job must be an object, not a list."},
	{`null`, fault.Job, "must be an object, not null"},
	{`{"modle":"poisson"}`, fault.Job, `unknown key, "modle". Did you mean "model"?`},
	{`{"Model":"poisson"}`, fault.Job, `Did you mean "model"?`},
	{`{"learning_rate":1}`, fault.Job, `Did you mean "learningRate"?`},
	{`{"sampler":{"chain":2}}`, fault.Job, `"sampler.chain". Did you mean "sampler.chains"?`},
	{`{"draws":100}`, fault.Job, `Did you mean "sampler.draws"?`},
	{`{"loss":{"zzzzzz":1}}`, fault.Job, "The keys here are exponent, kind,"},
	{`{"aNewKey":1,"version":2}`, fault.Job, "has version 2"},
	{`{"model":3}`, fault.Job, "model must be a formula, a built-in model's name"},
	{`{"model":{}}`, fault.Job, "exactly one"},
	{`{"model":{"name":"a","source":"b"}}`, fault.Job, "exactly one"},
	{`{"model":{"name":"a","constants":{"k":"3"}}}`, fault.Job, `model.constants.k must be a finite number, not "3"`},
	{`{"data":{"text":"x","url":"y"}}`, fault.Job, "only one of"},
	{`{"data":{"bytes":"x,y"}}`, fault.Job, "base64"},
	{`{"data":{"columns":{"x":"sold"}}}`, fault.Job, "data.columns.x must be a list"},
	{`{"data":{"transform":{"x":["log","standardize"]}}}`, fault.Job, `data.transform.x[2] must be one of`},
	{`{"data":{"header":"yes"}}`, fault.Job, "true or false"},
	{`{"loss":"dfd"}`, fault.Job, `Write {"kind": "dfd"}.`},
	{`{"sampler":{"metric":"dens"}}`, fault.Job, `Did you mean "dense"?`},
	{`{"learningRate":"auto"}`, fault.Job, `Write {"method": "auto"}.`},
	{`{"learningRate":0}`, fault.Job, "a positive number, not 0"},
	{`{"learningRate":1e999}`, fault.Job, "a positive number"},
	{`{"learningRate":null}`, fault.Job, "a positive number"},
	{`{"learningRate":{"minimisers":[]}}`, fault.Job, "is empty"},
	{`{"sampler":{"draws":1.5}}`, fault.Job, "a whole number, at least 1, not 1.5"},
	{`{"sampler":{"draws":1e18}}`, fault.Limit, "past the limit"},
	{`{"sampler":{"targetAccept":1}}`, fault.Job, "between 0 and 1"},
	{`{"seed":-1}`, fault.Job, "seed must be a whole number"},
}

func TestJobsAreWrittenBackAsTheyWereRead(t *testing.T) {
	for _, text := range goodJobs {
		job, err := Decode([]byte(text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		written, _ := json.Marshal(job)
		var got, want any
		if json.Unmarshal(written, &got) != nil || json.Unmarshal([]byte(text), &want) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s came back as %s", text, written)
		}
	}
}

func TestErrorsNameTheKeyAndTheCause(t *testing.T) {
	for _, bad := range badJobs {
		_, err := Decode([]byte(bad.job))
		if err == nil || fault.From(err).Code != bad.code || !strings.Contains(err.Error(), bad.says) {
			t.Errorf("%s: got %v, want a %s error with %s", bad.job, err, bad.code, bad.says)
		}
	}
}

func TestSyntaxErrorsHaveAPlace(t *testing.T) {
	_, err := Decode([]byte("{\n \"é\": 1,}"))
	if got := fault.From(err); got.Line != 2 || got.Column != 9 {
		t.Errorf("got %+v, want line 2, column 9", got)
	}
}

func TestNonFiniteNumbersAreNull(t *testing.T) {
	type record struct {
		One   Number
		Many  Numbers
		Named Params
		None  List[string]
	}
	text, err := json.Marshal(record{Number(math.Inf(1)), Numbers{1e-7, math.NaN()}, Params{"a": math.NaN()}, nil})
	if want := `{"One":null,"Many":[1e-07,null],"Named":{"a":null},"None":[]}`; err != nil || string(text) != want {
		t.Fatalf("got %s, %v", text, err)
	}
	var back record
	err = json.Unmarshal(text, &back)
	if err != nil || back.Many[0] != 1e-7 || !math.IsNaN(float64(back.One)) || !math.IsNaN(back.Many[1]) || !math.IsNaN(back.Named["a"]) {
		t.Errorf("read back %v, %v", back, err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, text := range goodJobs {
		f.Add([]byte(text))
	}
	for _, bad := range badJobs {
		f.Add([]byte(bad.job))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		job, err := Decode(text)
		if err != nil {
			if code := fault.From(err).Code; code != fault.Job && code != fault.Limit {
				t.Fatalf("a %s error: %v", code, err)
			}
			return
		}
		first, err := json.Marshal(job)
		if err != nil {
			t.Fatal(err)
		}
		again, err := Decode(first)
		if second, _ := json.Marshal(again); err != nil || string(first) != string(second) {
			t.Fatalf("%s came back as %s, %v", first, second, err)
		}
	})
}
