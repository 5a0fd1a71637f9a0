// Kinds prints the tables of losses, calibration methods and samplers as TypeScript.
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"strconv"
	"strings"

	"genbayes/internal/fit"
	"genbayes/internal/spec"
)

const header = `// Written by tools/kinds from the engine's tables of kinds.

export interface Choice {
  name: string;
  title: string;
  about: string;
  /** An option with no title has no control in the workbench. */
  options: { key: string; title: string; default: string }[];
}
`

func main() {
	kinds := fit.Kinds()
	fmt.Print(header)
	printTable("LossKind", "losses", kinds.Losses)
	printTable("LearningRateMethod", "learningRates", kinds.LearningRates)
	printTable("SamplerKind", "samplers", kinds.Samplers)
}

func printTable(union, table string, choices []spec.Choice) {
	var names []string
	for _, choice := range choices {
		names = append(names, strconv.Quote(choice.Name))
	}
	text, err := json.MarshalIndent(choices, "", "  ")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("\nexport type %s = %s;\n\nexport const %s: Choice[] = %s;\n", union, strings.Join(names, " | "), table, text)
}
