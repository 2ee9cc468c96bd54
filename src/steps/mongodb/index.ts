export default {
  MongoDbInput: () => import('./input'),
  MongoDbOutput: () => import('./output'),
};
