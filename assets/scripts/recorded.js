// The page as recorded frames feed it.
import {line} from "nrcal/base/channel.js"
import {whenPlotsExist} from "nrcal/plots/plots.js"
import {play} from "nrcal/sources/recording.js"
import "nrcal/page.js"

await whenPlotsExist()
play(line)
