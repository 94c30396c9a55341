import * as api from '../core.js'
import { attachExports } from './attach.js'

export default attachExports(api)
