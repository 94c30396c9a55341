import * as api from '../index.js'
import { attachExports } from './attach.js'

export default attachExports(api)
