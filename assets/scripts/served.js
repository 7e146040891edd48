// The page as a server feeds it.
import {line} from "nrcal/base/channel.js"
import {whenPlotsExist} from "nrcal/plots/plots.js"
import {stayConnected} from "nrcal/sources/server.js"
import "nrcal/page.js"
import "nrcal/panels/files.js"
import "nrcal/panels/preview.js"

await whenPlotsExist()
stayConnected(line)
