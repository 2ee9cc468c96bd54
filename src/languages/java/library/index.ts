/** Importing this declares all classes. */
import './lang';
import './numbers';
import './strings';
import './calendar';
import './formats';
import './time';
import './collections';
import './codecs';
import './json-simple';
import './gson';
import './runs';
import './job-track';
import './definition-parts';
import './file-utilities';
import './utilities';
