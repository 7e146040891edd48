// The page as the model in the browser feeds it.
import {line} from "nrcal/base/channel.js"
import {whenPlotsExist} from "nrcal/plots/plots.js"
import {runInBrowser} from "nrcal/sources/browser.js"
import "nrcal/page.js"
import "nrcal/panels/files.js"
import "nrcal/panels/lab.js"
import "nrcal/plots/picture.js"

await whenPlotsExist()
runInBrowser(line)
