import { Component, type ReactNode, Suspense } from 'react';
import { Failed, Loading } from '../ui/states.tsx';

interface Props {
  place: string;
  children: ReactNode;
}

/** A page that breaks leaves the navigation standing, and the next page starts afresh. */
export class Guard extends Component<Props, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override componentDidUpdate({ place }: Props): void {
    if (this.state.error && place !== this.props.place) this.setState({ error: undefined });
  }

  override render(): ReactNode {
    if (this.state.error) return <Failed error={this.state.error} retry={() => window.location.reload()} />;
    return <Suspense fallback={<Loading />}>{this.props.children}</Suspense>;
  }
}
